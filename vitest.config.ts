import { defineConfig } from 'vitest/config';

/** docs/testing.md says what each needs. */
const PROJECTS = {
  ci: ['test/**/*.test.ts'],
  portable: [
    'test/{shared,store,wasm}/*.test.ts',
    'test/wamr/{codecs,payload}.test.ts',
    'test/wasefire/{codecs,verdict}.test.ts',
    'test/symbols/{cases,scanner}.test.ts',
    'test/logs/lines.test.ts',
    'test/simulator/{heap,embedded-wasm}.test.ts',
    'test/hosts/portable.test.ts',
  ],
  electron: ['test/hosts/*.electron.ts'],
  interop: ['test/interop/*.interop.ts'],
};

export default defineConfig({
  test: {
    projects: Object.entries(PROJECTS).map(([name, include]) => ({
      test: {
        name,
        include,
        setupFiles: ['test/support/setup.ts'],
        testTimeout: 60_000,
        hookTimeout: 60_000,
        expect: { requireAssertions: true, poll: { timeout: 15_000 } },
      },
    })),
    maxWorkers: 2,
  },
});
