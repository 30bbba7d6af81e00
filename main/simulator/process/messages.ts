/** Between a simulated device's main thread, which has the sockets and the watchdog, and the thread that runs applets. */
import type { ErrorData } from '../../../shared/errors.ts';
import type { Channel } from '../board/board.ts';
import type { SocketRequest } from '../board/socket-bridge.ts';
import type { DeviceOperations, DeviceSettings, LoadedModule } from '../control.ts';

export interface WorkerSetup {
  settings: DeviceSettings;
  heartbeat: SharedArrayBuffer;
  /** One word: the console bytes that have been sent to the main thread and not yet delivered. */
  consoleBacklog: Int32Array;
  /** One word, which counts the messages posted to the worker. It wakes the worker while an applet has it blocked. */
  doorbell: Int32Array;
  /** For a `SharedResult`. */
  outcome: SharedArrayBuffer;
}

/** What the applets' thread answers, beside the control link's operations. */
export type WorkerOperations = {
  [Name in keyof DeviceOperations]: Pick<DeviceOperations[Name], 'input' | 'output'>;
} & {
  /** Answered once the bytes have been handed on, which is what paces their sender. */
  'socket.received': { input: { handle: number; bytes: Uint8Array | null }; output: null };
};

export type ToWorker =
  | { type: 'received'; host: number; channel: Channel; bytes: Uint8Array }
  | { type: 'disconnected'; host: number }
  | { type: 'request'; id: number; name: keyof WorkerOperations; input: unknown }
  | { type: 'interrupted'; stack: number[] };

export type FromWorker =
  | { type: 'booted'; warnings: string[] }
  | { type: 'boot-failed'; error: ErrorData }
  | { type: 'console'; bytes: Uint8Array }
  | { type: 'frame'; bytes: Uint8Array; host: number | null }
  | { type: 'drop-hosts'; which: 'applets' | 'all' }
  | { type: 'board-changed' }
  | { type: 'response'; id: number; outcome: { result: unknown } | { error: ErrorData } }
  | { type: 'module'; module: LoadedModule }
  | { type: 'socket'; request: SocketRequest };

let lastHostId = 0;

/** Unique across all of the device's ports. */
export function nextHostId(): number {
  return ++lastHostId;
}
