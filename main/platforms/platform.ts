/** What a platform's folder gives the registry. What it can do is data, in `shared/platforms/`. */
import type { Finding } from '../../shared/model/applets.ts';
import type { BoardName } from '../../shared/model/wasefire.ts';
import type { Platform } from '../../shared/platforms/registry.ts';
import type { PayloadInput } from '../../shared/schemas.ts';
import type { WasmBuild } from '../analysis/files.ts';
import type { WasmModule } from '../wasm/module.ts';
import type { PlatformDriver } from './driver.ts';

/** What is known of the device that a module is meant for. */
export interface TargetDevice {
  platform: Platform | null;
  board: BoardName | null;
  memoryBytes?: number | undefined;
  /** Only for a simulated one. With extensions, it may have any import. */
  simulator?: { extended: boolean } | undefined;
}

/** Scores for `recognise` that outweigh any count of imports. */
export const Evidence = {
  /** It exports an entry point that no other platform calls. */
  conclusive: 2 ** 31,
  /** It has something that the platform requires, and that a module for another seldom has. */
  strong: 2 ** 30,
} as const;

/** The parts of a new project that are not whole files in `resources/templates`. */
export interface ProjectTemplate {
  /** The header in `resources/examples` that declares the platform's imports. */
  cHeader: string;
  assemblyScriptOptions: object;
}

export interface PlatformSupport {
  /** How much speaks for a module being this platform's: an `Evidence`, or else how many of its functions it uses. */
  recognise(module: WasmModule): number;
  /** Whether the platform's own tools have added to a file, which settles whose it is. `build` is without that. */
  isPreparedFile?(file: Uint8Array, build: WasmBuild): boolean;
  /** The verdict. `module` is the valid copy that would be sent, and `build` has its symbols. */
  judge(module: WasmModule, build: WasmBuild, target: TargetDevice): Finding[];
  /** Matches each character that an applet's name cannot have. */
  forbiddenInName: RegExp;
  /** What a request's payload would lose on its way, for a platform that encodes payloads. */
  payloadWarnings?(payload: PayloadInput | undefined): string[];
  project: ProjectTemplate;
  /** A dynamic import, so that a command which opens no applet link loads no driver. */
  loadDriver(): Promise<PlatformDriver>;
}
