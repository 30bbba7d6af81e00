/** The control link: what a simulated device takes that no wire protocol carries. */
import type { Endpoint } from '../../shared/address.ts';
import type { BoardState, Pixels } from '../../shared/model/board.ts';
import type { ArmedFault } from '../../shared/model/firmware.ts';
import type { AppletMemory, Timeline } from '../../shared/model/timeline.ts';
import type { Gives, Streams } from '../../shared/rpc/contract.ts';
import type { BoardAction, Simulation, TimelineQuery } from '../../shared/schemas.ts';
import type { SocketEndpoint } from '../transports/socket.ts';
import type { RecordedRun, StoredEntries } from './board/recording.ts';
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
  /** Where the sensors' kept CSV files are. */
  blobFolder: string | null;
  /** What the store holds at the start, on a device that keeps none. */
  store: StoredEntries;
  watchdogMs: number;
  /** Null for the platform's own. */
  memoryLimitBytes: number | null;
  /** Null for true randomness. */
  seed: number | null;
  /** Print what LEDs, ports and buses do, for a device that has no Board screen. */
  mirrorBoard: boolean;
  /** How many host calls the timeline remembers, and as many other events. With 0 there is none. */
  timelineLength: number;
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

export interface RunLimit {
  forMs: number | null;
  /**
   * What ends it sooner. `idle`: nothing more can happen. `quiet`: nothing more can happen unless time passes.
   * `news`: the device has printed, sent or shown something, and is quiet.
   */
  orUntil: 'idle' | 'quiet' | 'news' | null;
}

export interface ClockStop {
  reason: StopReason;
  nowMs: number;
  /** All that it has printed since it started, which may still be on its way. */
  consoleBytes: number;
}

/** Those that the applets' thread answers. */
export interface DeviceOperations {
  /** Lets the clock run, then holds it again. */
  'clock.run': Gives<ClockStop> & { input: RunLimit };
  /** Does something to the board from outside, and gives its state afterwards. With null, only looks. */
  'board.act': Gives<BoardState> & { input: BoardAction | null };
  /** Sets up a fault, or with null clears it, and gives the one that is still to come. With nothing, only looks. */
  'board.fault': Gives<ArmedFault | null> & { input: ArmedFault | null | undefined };
  'board.pixels': Gives<Pixels> & { input: null };
  'board.timeline': Gives<Timeline> & { input: TimelineQuery };
  'board.memory': Gives<AppletMemory[]> & { input: null };
  'board.recording': Gives<RecordedRun> & { input: null };
}

export interface ControlOperations extends DeviceOperations {
  /** Boots the device, and gives the ports as they were really bound, with the warnings on its CSV files. */
  start: Gives<DevicePorts & { warnings: string[] }> & { input: { settings: DeviceSettings; ports: DevicePorts } };
  /** The latest modules that the device was sent, newest first, for decoding their crashes. */
  modules: Gives<LoadedModule[]> & { input: null };
  'board.watch': Streams<BoardState> & { input: null };
}
