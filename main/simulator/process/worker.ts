/** The thread that runs a simulated device's firmware and applets. */
import { parentPort, workerData } from 'node:worker_threads';
import { toErrorData } from '../../../shared/errors.ts';
import type { Platform } from '../../../shared/model/devices.ts';
import type { Board, Firmware } from '../board/board.ts';
import { BoardConsole } from '../board/console.ts';
import { Flash } from '../board/flash.ts';
import { bootWamr } from '../platforms/wamr/firmware.ts';
import { createClock } from '../scheduler/clock.ts';
import { MAX_STACK_FRAMES } from '../scheduler/faults.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import { Scheduler } from '../scheduler/scheduler.ts';
import { Supervisor } from '../scheduler/supervisor.ts';
import type { FromWorker, ToWorker, WorkerSetup } from './messages.ts';
import { createPump } from './pump.ts';

const FIRMWARE: Record<Platform, Firmware> = { wamr: bootWamr };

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

function buildBoard({ settings, heartbeat: shared, consoleBacklog }: WorkerSetup): Board {
  const heartbeat = new Heartbeat(shared);
  const clock = createClock(settings.clock);
  const console = new BoardConsole((bytes) => sendConsole(bytes, consoleBacklog, heartbeat), settings.verbose);
  return {
    settings,
    scheduler: new Scheduler(clock),
    supervisor: new Supervisor(clock, heartbeat),
    console,
    flash: settings.stateFolder === null ? null : new Flash(settings.stateFolder),
    sendFrame(bytes) {
      // A host may stop the device as soon as it has its answer, and must not lose what was printed before it.
      console.flush();
      post({ type: 'frame', bytes });
    },
    announce: (module) => post({ type: 'module', module }),
  };
}

function boot(setup: WorkerSetup): void {
  const board = buildBoard(setup);
  const connect = FIRMWARE[setup.settings.platform](board);
  const hosts = new Map<number, (bytes: Uint8Array) => void>();
  const wake = createPump(board);
  parentPort?.on('message', (message: ToWorker) => {
    if (message.type === 'received') {
      const receive = hosts.get(message.host) ?? connect();
      hosts.set(message.host, receive);
      receive(message.bytes);
    } else if (message.type === 'disconnected') {
      hosts.delete(message.host);
    } else if (message.type === 'run') {
      const { scheduler } = board;
      scheduler.input(() => scheduler.run(message.forMs ?? Infinity, (reason) => post({ type: 'held', reason })));
    } else {
      board.supervisor.recover(message.stack);
    }
    wake();
  });
  if (!setup.settings.held) board.scheduler.run();
  wake();
}

// The host's own frames count against the limit too.
Error.stackTraceLimit = MAX_STACK_FRAMES + 16;
try {
  boot(workerData);
  post({ type: 'booted' });
} catch (error) {
  post({ type: 'boot-failed', error: toErrorData(error) });
}
