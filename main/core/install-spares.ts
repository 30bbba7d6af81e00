import { readBuildFile } from '../crashes/kept-files.ts';
import type { Install } from '../devices/installs.ts';
import { deviceFolderIds } from '../devices/record-copy.ts';
import { modulesOf } from '../simulator/board/flash.ts';
import { type Spare, spareAt } from '../store/blobs.ts';
import { deviceLayoutOf } from '../store/paths.ts';
import { WasmModule } from '../wasm/module.ts';
import { stripDebugSections, withTier } from '../wasm/strip.ts';
import type { Services } from './services.ts';

/** Where the copy that an install sent can be had again: on a simulated device, or by stripping its build. */
export function* sparesOfInstall({ home, blobs, symbols }: Services, install: Install): Generator<Spare> {
  for (const id of deviceFolderIds(home)) yield spareAt(modulesOf(deviceLayoutOf(home, id).state).pathOf(install.sent));
  const build = install.build ? symbols.get(install.build) : undefined;
  if (!build) return;
  yield () => {
    const module = new WasmModule(readBuildFile(blobs, build, build.id));
    return withTier(stripDebugSections(module), install.options.tier);
  };
}
