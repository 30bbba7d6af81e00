import { IMPORTS } from '../../protocols/wasefire/abi.ts';
import type { PlatformSupport } from '../platform.ts';
import { judgeWasefire } from './judge.ts';

export const wasefire: PlatformSupport = {
  recognise(module) {
    const known = module.importedFunctions().filter(({ name }) => IMPORTS.has(name));
    // `init` is too common a name to count for more than an import.
    return known.length + (module.exported('init', 'function') ? 1 : 0);
  },
  // Opening a build takes its side table off.
  isPreparedFile: (file, build) => file.length !== build.bytes.length,
  judge: judgeWasefire,
  forbiddenInName: /[^!-~]/gu,
  project: { cHeader: 'wasefire.h', assemblyScriptOptions: { exportStart: 'init', maximumMemory: 1 } },
  loadDriver: async () => (await import('./driver.ts')).wasefireDriver,
};
