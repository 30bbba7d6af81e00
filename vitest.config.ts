import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Interop tests need real peers, so they run only when asked for: see docs/testing.md.
    projects: ['ci', 'interop'].map((name) => ({
      test: {
        name,
        include: [name === 'ci' ? 'test/**/*.test.ts' : 'test/interop/*.interop.ts'],
        setupFiles: ['test/support/setup.ts'],
        testTimeout: 60_000,
        hookTimeout: 60_000,
        expect: { requireAssertions: true, poll: { timeout: 15_000 } },
      },
    })),
    maxWorkers: 2,
  },
});
