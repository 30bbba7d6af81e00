/** The thread that runs a simulated device's firmware and applets. */

import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { toErrorData } from '../../../shared/errors.ts';
import { Blobs } from '../../store/blobs.ts';
import { logBugsOf } from '../../store/bug-log.ts';
import { followEncodingSetting } from '../../store/encoding-setting.ts';
import type { Board, BootedPlatform } from '../board/board.ts';
import { BoardConsole } from '../board/console.ts';
import { FaultInjector } from '../board/fault-injector.ts';
import { Flash } from '../board/flash.ts';
import { Panel } from '../board/panel.ts';
import { Randomness } from '../board/random.ts';
import { Recording } from '../board/recording.ts';
import { Sensors } from '../board/sensors.ts';
import type { SocketRequest } from '../board/socket-bridge.ts';
import { Extensions } from '../extensions/extensions.ts';
import { FIRMWARE } from '../platforms/registry.ts';
import { createClock } from '../scheduler/clock.ts';
import { MAX_STACK_FRAMES } from '../scheduler/faults.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import { Scheduler } from '../scheduler/scheduler.ts';
import { Supervisor } from '../scheduler/supervisor.ts';
import { TimelineRecorder } from '../scheduler/timeline.ts';
import { createHandlers, type WorkerHandlers } from './handlers.ts';
import type { FromWorker, ToWorker, WorkerSetup } from './messages.ts';
import { SchedulerLoop } from './scheduler-loop.ts';
import { SharedResult } from './shared-result.ts';

followEncodingSetting();

const MAX_CONSOLE_BACKLOG_BYTES = 1024 * 1024;
const BACKLOG_POLL_MS = 20;

function post(message: FromWorker): void {
  parentPort?.postMessage(message);
}

/** Waits for a slow reader, as a real console would, so that a flood takes no memory. */
function sendConsole(bytes: Uint8Array, backlog: Int32Array, heartbeat: Heartbeat): void {
  Atomics.add(backlog, 0, bytes.length);
  post({ type: 'console', bytes });
  for (let size = Atomics.load(backlog, 0); size > MAX_CONSOLE_BACKLOG_BYTES; size = Atomics.load(backlog, 0)) {
    if (Atomics.wait(backlog, 0, size, BACKLOG_POLL_MS) === 'timed-out') heartbeat.excuse();
  }
}

class Device {
  private readonly board: Board;
  private readonly loop: SchedulerLoop;
  private readonly hosts = new Map<number, (bytes: Uint8Array) => void>();
  private running: { firmware: BootedPlatform; handlers: WorkerHandlers } | undefined;
  private framesSent = 0;
  private changesShown = 0;

  constructor({ settings, heartbeat: shared, consoleBacklog, doorbell, outcome }: WorkerSetup, port: MessagePort) {
    const heartbeat = new Heartbeat(shared);
    const clock = createClock(settings.clock);
    const scheduler = new Scheduler(clock);
    const supervisor = new Supervisor(clock, heartbeat);
    this.loop = new SchedulerLoop({
      scheduler,
      supervisor,
      port,
      doorbell,
      onMessage: (message) => this.take(message),
      flush: () => this.flush(),
    });
    const flash = settings.stateFolder === null ? null : new Flash(settings.stateFolder);
    const panel = new Panel();
    const random = new Randomness(settings.seed);
    const blobs = settings.blobFolder === null ? null : new Blobs(settings.blobFolder);
    const sensors = new Sensors(settings.sensors ?? [], blobs, clock, random.bytes, panel);
    const sendRequest = (request: SocketRequest): string | null => {
      post({ type: 'socket', request });
      return supervisor.whileWaiting(() => new SharedResult(outcome).wait());
    };
    this.board = {
      settings,
      scheduler,
      supervisor,
      blocking: this.loop,
      console: new BoardConsole((bytes) => sendConsole(bytes, consoleBacklog, heartbeat), settings.verbose),
      flash,
      faults: new FaultInjector(flash),
      panel,
      sensors,
      random,
      sockets: { request: sendRequest, receivers: new Map() },
      extensions: new Extensions(),
      timeline: new TimelineRecorder(clock, settings.timelineLength),
      recording: new Recording(clock, () => {
        sensors.rewind();
        return random.restart();
      }),
      guests: new Set(),
      sendFrame: (bytes, host) => {
        this.framesSent++;
        this.postAfterFlush({ type: 'frame', bytes, host: host ?? null });
      },
      dropHosts: (which) => this.postAfterFlush({ type: 'drop-hosts', which }),
      announce: (module) => post({ type: 'module', module }),
    };
  }

  /** Resolves to the warnings on its settings. */
  async boot(): Promise<string[]> {
    const { board } = this;
    await board.extensions.load(board);
    const firmware = FIRMWARE[board.settings.platform](board);
    const handlers = createHandlers(board, firmware, {
      consoleBytes: () => board.console.written,
      news: () => board.console.written + board.panel.changes + this.framesSent,
    });
    this.running = { firmware, handlers };
    if (!board.settings.held) board.scheduler.run();
    this.loop.start();
    return board.sensors.warnings;
  }

  private flush(): void {
    const { panel, console } = this.board;
    if (panel.changes !== this.changesShown) {
      this.changesShown = panel.changes;
      panel.save();
      post({ type: 'board-changed' });
    }
    console.flush();
  }

  /** A host may stop the device as soon as it has its answer, and must not lose what was printed or stored before it. */
  private postAfterFlush(message: FromWorker): void {
    this.flush();
    post(message);
  }

  private take(message: ToWorker): void {
    if (!this.running) return;
    const { firmware, handlers } = this.running;
    if (message.type === 'received') {
      const receive = this.hosts.get(message.host) ?? firmware.connect(message.host, message.channel);
      this.hosts.set(message.host, receive);
      receive(message.bytes);
    } else if (message.type === 'disconnected') {
      this.hosts.delete(message.host);
    } else if (message.type === 'request') {
      handlers[message.name](message.input as never, (work) => this.answer(message.id, work));
    } else {
      this.board.supervisor.recover(message.stack);
    }
  }

  private answer(id: number, work: () => unknown): void {
    try {
      this.postAfterFlush({ type: 'response', id, outcome: { result: work() } });
    } catch (error) {
      this.postAfterFlush({ type: 'response', id, outcome: { error: toErrorData(error) } });
    }
  }
}

async function boot(): Promise<void> {
  try {
    const warnings = await new Device(workerData, parentPort as MessagePort).boot();
    post({ type: 'booted', warnings });
  } catch (error) {
    post({ type: 'boot-failed', error: toErrorData(error) });
    // The main thread takes the end of this one for a crash, so it stays until the process is stopped.
    parentPort?.on('message', () => {});
  }
}

logBugsOf('a simulated device');
// The host's own frames count against the limit too.
Error.stackTraceLimit = MAX_STACK_FRAMES + 16;
void boot();
