import type { DeviceSettings, LoadedModule } from '../control.ts';
import type { Extensions } from '../extensions/extensions.ts';
import type { AppletInstance } from '../loader/applet-instance.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';
import type { Supervisor } from '../scheduler/supervisor.ts';
import type { TimelineRecorder } from '../scheduler/timeline.ts';
import type { BoardConsole } from './console.ts';
import type { FaultInjector } from './fault-injector.ts';
import type { Flash } from './flash.ts';
import type { Panel } from './panel.ts';
import type { Randomness } from './random.ts';
import type { Recording } from './recording.ts';
import type { Sensors } from './sensors.ts';
import type { SocketBridge } from './socket-bridge.ts';

/** Keeps a device running from inside a host call, for a platform whose applets do not return to it. */
export interface Blocking {
  /** Serves what is due now. While the clock is held, it goes on serving until it runs again, or the applet has ended. */
  yield(hasEnded: () => boolean): void;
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
  faults: FaultInjector;
  panel: Panel;
  sensors: Sensors;
  random: Randomness;
  sockets: SocketBridge;
  extensions: Extensions;
  timeline: TimelineRecorder;
  recording: Recording;
  /** The applets that are loaded. */
  guests: Set<AppletInstance>;
  /** Sends one whole frame to a host, or to every host that is connected. */
  sendFrame(frame: Uint8Array, host?: number): void;
  /** A console outlives a reset, but not being unplugged. */
  dropHosts(which: 'applets' | 'all'): void;
  /** Tells the control link of a module before it runs. */
  announce(module: LoadedModule): void;
}

export type Channel = 'applets' | 'console' | 'udp';

export interface BootedPlatform {
  /** Called for each host that connects. Gives what takes its bytes. */
  connect(host: number, channel: Channel): (bytes: Uint8Array) => void;
  /** Only on a platform whose firmware can be updated. */
  powerCycle?(): void;
}

export type BootPlatform = (board: Board) => BootedPlatform;

/** Notes a change on the board, which a device with no Board screen prints. */
export function mirror({ panel, settings, console }: Board, text: string): void {
  panel.touch();
  if (settings.mirrorBoard) console.line(text);
}

/** Cuts the power or the link, if that is due. `last` is what the device still does, which nobody hears of. */
export function cutIfDue(board: Board, powerCycle: () => void, last: () => void = () => {}): boolean {
  const kind = (['power-cut', 'unplug'] as const).find((each) => board.faults.strikes(each));
  if (!kind) return false;
  last();
  board.console.line(kind === 'unplug' ? 'Fault: the link is unplugged.' : 'Fault: the power is cut.');
  board.dropHosts('all');
  if (kind === 'power-cut') powerCycle();
  return true;
}

/** Serves one request of the update protocol. A cut comes between the work and the reply, which is the worst moment. */
export function answerUnlessCut(
  board: Board,
  powerCycle: () => void,
  beginsUpdate: boolean,
  serve: (isHeard: boolean) => void,
): void {
  board.faults.count(beginsUpdate);
  if (!cutIfDue(board, powerCycle, () => serve(false))) serve(true);
}
