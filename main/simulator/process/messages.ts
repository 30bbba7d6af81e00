/** Between a simulated device's main thread, which has the sockets and the watchdog, and the thread that runs applets. */
import type { ErrorData } from '../../../shared/errors.ts';
import type { DeviceSettings, LoadedModule } from '../control.ts';
import type { StopReason } from '../scheduler/scheduler.ts';

export interface WorkerSetup {
  settings: DeviceSettings;
  heartbeat: SharedArrayBuffer;
  /** One word: the console bytes that have been sent to the main thread and not yet delivered. */
  consoleBacklog: Int32Array;
}

export type ToWorker =
  | { type: 'received'; host: number; bytes: Uint8Array }
  | { type: 'disconnected'; host: number }
  | { type: 'run'; forMs: number | null }
  | { type: 'interrupted'; stack: number[] };

export type FromWorker =
  | { type: 'booted' }
  | { type: 'boot-failed'; error: ErrorData }
  | { type: 'frame' | 'console'; bytes: Uint8Array }
  | { type: 'module'; module: LoadedModule }
  | { type: 'held'; reason: StopReason };
