/** The thread that runs a simulated device's firmware and applets. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { DockError, toErrorData } from '../../../shared/errors.ts';
import type { BoardState } from '../../../shared/model/board.ts';
import type { SimulatedPlatform } from '../../../shared/model/devices.ts';
import type { ArmedFault } from '../../../shared/model/firmware.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import { type Board, cutIfDue, type Firmware } from '../board/board.ts';
import { BoardConsole } from '../board/console.ts';
import { Faults } from '../board/faults.ts';
import { Flash } from '../board/flash.ts';
import { bootWamr } from '../platforms/wamr/firmware.ts';
import { bootWasefire } from '../platforms/wasefire/firmware.ts';
import { bootZephyr } from '../platforms/zephyr/firmware.ts';
import { createClock } from '../scheduler/clock.ts';
import { MAX_STACK_FRAMES } from '../scheduler/faults.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import { Scheduler } from '../scheduler/scheduler.ts';
import { Supervisor } from '../scheduler/supervisor.ts';
import type { FromWorker, ToWorker, WorkerSetup } from './messages.ts';
import { Pump } from './pump.ts';

const FIRMWARE: Record<SimulatedPlatform, Firmware> = { zephyr: bootZephyr, wamr: bootWamr, wasefire: bootWasefire };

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
  private readonly firmware: ReturnType<Firmware>;
  private readonly hosts = new Map<number, (bytes: Uint8Array) => void>();

  constructor({ settings, heartbeat: shared, consoleBacklog, doorbell }: WorkerSetup, port: MessagePort) {
    const heartbeat = new Heartbeat(shared);
    const clock = createClock(settings.clock);
    const [scheduler, supervisor] = [new Scheduler(clock), new Supervisor(clock, heartbeat)];
    const pump = new Pump({
      scheduler,
      supervisor,
      port,
      doorbell,
      onMessage: (message) => this.take(message),
      flush: () => this.flush(),
    });
    const flash = settings.stateFolder === null ? null : new Flash(settings.stateFolder);
    this.board = {
      settings,
      scheduler,
      supervisor,
      blocking: pump,
      console: new BoardConsole((bytes) => sendConsole(bytes, consoleBacklog, heartbeat), settings.verbose),
      flash,
      faults: new Faults(flash),
      sendFrame: (bytes, host) => this.postAfterFlush({ type: 'frame', bytes, host: host ?? null }),
      dropHosts: (which) => this.postAfterFlush({ type: 'drop-hosts', which }),
      announce: (module) => post({ type: 'module', module }),
    };
    this.firmware = FIRMWARE[settings.platform](this.board);
    if (!settings.held) scheduler.run();
    pump.start();
  }

  private flush(): void {
    const { panel } = this.firmware;
    if (panel?.settle()) post({ type: 'board', state: panel.state() });
    this.board.console.flush();
  }

  /** A host may stop the device as soon as it has its answer, and must not lose what was printed or stored before it. */
  private postAfterFlush(message: FromWorker): void {
    this.flush();
    post(message);
  }

  private take(message: ToWorker): void {
    const { scheduler, supervisor } = this.board;
    if (message.type === 'received') {
      const receive = this.hosts.get(message.host) ?? this.firmware.connect(message.host, message.channel);
      this.hosts.set(message.host, receive);
      receive(message.bytes);
    } else if (message.type === 'disconnected') {
      this.hosts.delete(message.host);
    } else if (message.type === 'run') {
      scheduler.input(() => scheduler.run(message.forMs ?? Infinity, (reason) => post({ type: 'held', reason })));
    } else if (message.type === 'act') {
      this.answer(message.id, () => this.act(message.action));
    } else if (message.type === 'fault') {
      this.answer(message.id, () => this.arm(message.fault));
    } else {
      supervisor.recover(message.stack);
    }
  }

  private answer(id: number, work: () => unknown): void {
    this.board.scheduler.input(() => {
      try {
        this.postAfterFlush({ type: 'acted', id, outcome: { result: work() } });
      } catch (error) {
        this.postAfterFlush({ type: 'acted', id, outcome: { error: toErrorData(error) } });
      }
    });
  }

  private act(action: BoardAction | null): BoardState {
    const { panel } = this.firmware;
    if (!panel)
      throw new DockError('unsupported', 'This simulated device has no LEDs, buttons or pins.', 'A Wasefire one has.');
    if (action) panel.act(action);
    return panel.state();
  }

  private arm(fault: ArmedFault | null | undefined): ArmedFault | null {
    const {
      board,
      firmware: { powerCycle },
    } = this;
    if (!powerCycle)
      throw new DockError(
        'unsupported',
        'This simulated device has no firmware to update, and so no faults.',
        'A wasefire or zephyr one has.',
      );
    if (fault !== undefined) board.faults.arm(fault);
    cutIfDue(board, powerCycle);
    return board.faults.armed;
  }
}

// The host's own frames count against the limit too.
Error.stackTraceLimit = MAX_STACK_FRAMES + 16;
try {
  new Device(workerData, parentPort as MessagePort);
  post({ type: 'booted' });
} catch (error) {
  post({ type: 'boot-failed', error: toErrorData(error) });
}
