import type { AppletMemory } from '../../../shared/model/timeline.ts';
import type { WasmModule } from '../../wasm/module.ts';
import type { CheckedHeap } from '../memory/checked-heap.ts';
import type { Reporter } from '../memory/findings.ts';
import type { GuestMemory } from '../memory/guest-memory.ts';
import type { GuestFunction } from './instantiate.ts';

export type ImportedFunction = (...values: never[]) => unknown;

/** A loaded applet, as the board and the extensions see it. */
export interface AppletInstance {
  readonly name: string;
  readonly module: WasmModule;
  readonly memory: GuestMemory;
  /** Null unless the host manages one. */
  readonly heap: CheckedHeap | null;
  /** The export that is running. */
  readonly entered: string;
  readonly report: Reporter;
  exported(name: string | undefined): GuestFunction | undefined;
  /** Runs `work` as a call of an export, from the device or from inside an import. */
  enter<T>(name: string, why: string, work: () => T): T;
  describe(): AppletMemory;
}
