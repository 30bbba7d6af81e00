/** The control link: what a simulated device takes that no wire protocol carries. */
import type { Endpoint } from '../../shared/address.ts';
import type { BoardState } from '../../shared/model/board.ts';
import type { ArmedFault } from '../../shared/model/firmware.ts';
import type { Gives, Streams } from '../../shared/rpc/contract.ts';
import type { BoardAction, Simulation } from '../../shared/schemas.ts';
import type { SocketEndpoint } from '../transports/socket.ts';
import type { ClockKind } from './scheduler/clock.ts';
import type { StopReason } from './scheduler/scheduler.ts';

export interface DeviceSettings extends Simulation {
  clock: ClockKind;
  /** Start with the clock held, until `clock.run`. */
  held: boolean;
  /** Print the device's routine messages beside the applets' own output. */
  verbose: boolean;
  /** Where installed applets are kept. With none, they end with the process. */
  stateFolder: string | null;
  watchdogMs: number;
  /** Null for the platform's own. */
  memoryLimitBytes: number | null;
  /** Null for true randomness. */
  seed: number | null;
  /** Print what LEDs and ports do, for a device that has no Board screen. */
  mirrorBoard: boolean;
}

export interface DevicePorts {
  applets: SocketEndpoint;
  console: SocketEndpoint;
  /** For SMP, which a Zephyr device also serves on its console. */
  udp?: (Endpoint & { kind: 'udp' }) | undefined;
}

export interface LoadedModule {
  applet: string;
  bytes: Uint8Array;
}

export interface ControlOperations {
  /** Boots the device, and gives the ports as they were really bound. */
  start: Gives<DevicePorts> & { input: { settings: DeviceSettings; ports: DevicePorts } };
  /** Lets the clock run until nothing more can happen or the time is up, then holds it again. */
  'clock.run': Gives<StopReason> & { input: { forMs: number | null } };
  /** The latest modules that the device was sent, newest first, for decoding their crashes. */
  modules: Gives<LoadedModule[]> & { input: null };
  /** Does something to the board from outside, and gives its state afterwards. With null, only looks. */
  'board.act': Gives<BoardState> & { input: BoardAction | null };
  /** Sets up a fault, or with null clears it, and gives the one that is still to come. With nothing, only looks. */
  'board.fault': Gives<ArmedFault | null> & { input: ArmedFault | null | undefined };
  'board.watch': Streams<BoardState> & { input: null };
}
