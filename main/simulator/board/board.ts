import type { BoardState } from '../../../shared/model/board.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import type { DeviceSettings, LoadedModule } from '../control.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';
import type { Supervisor } from '../scheduler/supervisor.ts';
import type { BoardConsole } from './console.ts';
import type { Flash } from './flash.ts';

/** Keeps a device running from inside a host call, for a platform whose applets do not return to it. */
export interface Blocking {
  /** Serves what is due now. */
  poll(): void;
  /** Serves everything, and lets time pass, until `done`. */
  waitUntil(done: () => boolean): void;
}

/** What every simulated platform is built on. */
export interface Board {
  settings: DeviceSettings;
  scheduler: Scheduler;
  supervisor: Supervisor;
  blocking: Blocking;
  console: BoardConsole;
  flash: Flash | null;
  /** Sends one whole frame to a host, or to every host that is connected. */
  sendFrame(frame: Uint8Array, host?: number): void;
  dropHosts(): void;
  /** Tells the control link of a module before it runs. */
  announce(module: LoadedModule): void;
}

/** The part of a device that can be seen and touched. */
export interface Panel {
  act(action: BoardAction): void;
  state(): BoardState;
  /** Saves what has changed since it was last called, and says whether anything has. */
  settle(): boolean;
}

/** Boots a platform on a board. */
export type Firmware = (board: Board) => {
  /** Called for each host that connects. Gives what takes its bytes. */
  connect(host: number): (bytes: Uint8Array) => void;
  panel?: Panel;
};
