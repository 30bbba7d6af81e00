/** Between a simulated device's main thread, which has the sockets and the watchdog, and the thread that runs applets. */
import type { ErrorData } from '../../../shared/errors.ts';
import type { BoardState } from '../../../shared/model/board.ts';
import type { ArmedFault } from '../../../shared/model/firmware.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import type { Channel } from '../board/board.ts';
import type { DeviceSettings, LoadedModule } from '../control.ts';
import type { StopReason } from '../scheduler/scheduler.ts';

export interface WorkerSetup {
  settings: DeviceSettings;
  heartbeat: SharedArrayBuffer;
  /** One word: the console bytes that have been sent to the main thread and not yet delivered. */
  consoleBacklog: Int32Array;
  /** One word, which counts the messages posted to the worker. It wakes the worker while an applet has it blocked. */
  doorbell: Int32Array;
}

export type ToWorker =
  | { type: 'received'; host: number; channel: Channel; bytes: Uint8Array }
  | { type: 'disconnected'; host: number }
  | { type: 'run'; forMs: number | null }
  | { type: 'act'; id: number; action: BoardAction | null }
  | { type: 'fault'; id: number; fault: ArmedFault | null | undefined }
  | { type: 'interrupted'; stack: number[] };

export type FromWorker =
  | { type: 'booted' }
  | { type: 'boot-failed'; error: ErrorData }
  | { type: 'console'; bytes: Uint8Array }
  | { type: 'frame'; bytes: Uint8Array; host: number | null }
  | { type: 'drop-hosts'; which: 'applets' | 'all' }
  | { type: 'board'; state: BoardState }
  | { type: 'acted'; id: number; outcome: { result: unknown } | { error: ErrorData } }
  | { type: 'module'; module: LoadedModule }
  | { type: 'held'; reason: StopReason };

let lastHostId = 0;

/** Unique across all of the device's ports. */
export function nextHostId(): number {
  return ++lastHostId;
}
