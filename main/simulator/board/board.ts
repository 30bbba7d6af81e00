import type { DeviceSettings, LoadedModule } from '../control.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';
import type { Supervisor } from '../scheduler/supervisor.ts';
import type { BoardConsole } from './console.ts';
import type { Flash } from './flash.ts';

/** What every simulated platform is built on. */
export interface Board {
  settings: DeviceSettings;
  scheduler: Scheduler;
  supervisor: Supervisor;
  console: BoardConsole;
  flash: Flash | null;
  /** Sends one whole frame to every host that is connected. */
  sendFrame(frame: Uint8Array): void;
  /** Tells the control link of a module before it runs. */
  announce(module: LoadedModule): void;
}

/** Boots a platform on a board. The result is called for each host that connects, and gives what takes its bytes. */
export type Firmware = (board: Board) => () => (bytes: Uint8Array) => void;
