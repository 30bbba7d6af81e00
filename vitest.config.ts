import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** docs/testing.md says what each needs. */
const PROJECTS = {
  ci: ['test/**/*.test.ts'],
  portable: [
    'test/{shared,store,wasm}/*.test.ts',
    'test/releases/stored-data.test.ts',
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

/** The folders of test/systems. They run under emulation, where everything takes many times as long. */
const SYSTEMS = ['guest', 'windows'];
const EMULATION_FACTOR = 8;

function project(name: string, include: string[], slowdown = 1) {
  return {
    name,
    include,
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 60_000 * slowdown,
    hookTimeout: 60_000 * slowdown,
    expect: { requireAssertions: true, poll: { timeout: 15_000 * slowdown } },
  };
}

/** Each of these takes minutes. Started last, one would leave the other worker with nothing to do. */
const LONGEST = /(firmware\/sweep|hosts\/installed)\.test|guest\/(wasefire|serial)\.system/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isLong = ({ moduleId }: TestSpecification) => Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    projects: [
      ...Object.entries(PROJECTS).map(([name, include]) => ({ test: project(name, include) })),
      ...SYSTEMS.map((name) => ({
        test: {
          ...project(name, [`test/systems/${name}/*.system.ts`], EMULATION_FACTOR),
          globalSetup: [`test/systems/${name}/rig/prepare.ts`],
        },
      })),
    ],
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
  },
});
