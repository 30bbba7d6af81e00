/** A simulated device's process. This thread has the sockets, the control link and the watchdog; a worker has the rest. */
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { type Deferred, deferred, Emitter, follow, sleep } from '../../../shared/async.ts';
import { fromErrorData } from '../../../shared/errors.ts';
import type { BoardState } from '../../../shared/model/board.ts';
import { Callee, dispatchTo } from '../../../shared/rpc/callee.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import { programPath } from '../../store/paths.ts';
import { listen } from '../../transports/socket.ts';
import type { ControlOperations, DeviceSettings, LoadedModule } from '../control.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import type { StopReason } from '../scheduler/scheduler.ts';
import { AppletPort } from './applet-port.ts';
import { ConsolePort } from './console-port.ts';
import type { FromWorker, ToWorker, WorkerSetup } from './messages.ts';
import { UdpPort } from './udp-port.ts';
import { runWatchdog } from './watchdog.ts';

const MODULES_REMEMBERED = 8;
const BOARD_INTERVAL_MS = 30;
/** Lets the worker finish the slice that it is in, and hand over what it printed. */
const LAST_WORDS_MS = 20;

let worker: Worker | undefined;
let held = deferred<StopReason>();
let modules: LoadedModule[] = [];

let boardState: BoardState | undefined;
const boardChanged = new Emitter();
const actions = new Map<number, Deferred<unknown>>();
let nextAction = 1;
const doorbell = new Int32Array(new SharedArrayBuffer(4));

function toWorker(message: ToWorker): void {
  worker?.postMessage(message);
  Atomics.add(doorbell, 0, 1);
  Atomics.notify(doorbell, 0);
}

function ask<T>(message: (id: number) => ToWorker): Promise<T> {
  const [id, done] = [nextAction++, deferred<unknown>()];
  actions.set(id, done);
  toWorker(message(id));
  return done.promise.finally(() => actions.delete(id)) as Promise<T>;
}

function act(action: BoardAction | null): Promise<BoardState> {
  return ask((id) => ({ type: 'act', id, action }));
}

const appletPort = new AppletPort(toWorker);
const consolePort = new ConsolePort(toWorker);
const udpPort = new UdpPort(toWorker);

function sendFrame(bytes: Uint8Array, host: number | null): void {
  appletPort.send(bytes, host);
  consolePort.reply(bytes, host);
  udpPort.send(bytes, host);
}

function dropHosts(which: 'applets' | 'all'): void {
  appletPort.dropHosts();
  if (which === 'all') consolePort.dropTalkers();
}

function showBoard(state: BoardState): void {
  boardState = state;
  boardChanged.emit();
}

async function deliverConsole(bytes: Uint8Array, backlog: Int32Array): Promise<void> {
  await consolePort.send(bytes);
  Atomics.sub(backlog, 0, bytes.length);
  Atomics.notify(backlog, 0);
}

function boot(settings: DeviceSettings): Promise<void> {
  const booted = deferred();
  const heartbeat = new Heartbeat();
  const consoleBacklog = new Int32Array(new SharedArrayBuffer(4));
  const workerData: WorkerSetup = { settings, heartbeat: heartbeat.buffer, consoleBacklog, doorbell };
  worker = new Worker(programPath('simulator-worker'), { workerData });
  worker.on('message', (message: FromWorker) => {
    if (message.type === 'frame') sendFrame(message.bytes, message.host);
    else if (message.type === 'drop-hosts') dropHosts(message.which);
    else if (message.type === 'console') void deliverConsole(message.bytes, consoleBacklog);
    else if (message.type === 'module') modules = [message.module, ...modules].slice(0, MODULES_REMEMBERED);
    else if (message.type === 'held') held.resolve(message.reason);
    else if (message.type === 'boot-failed') booted.reject(fromErrorData(message.error));
    else if (message.type === 'booted') booted.resolve();
    else if (message.type === 'board') showBoard(message.state);
    else if ('result' in message.outcome) actions.get(message.id)?.resolve(message.outcome.result);
    else actions.get(message.id)?.reject(fromErrorData(message.outcome.error));
  });
  void runWatchdog(worker, heartbeat);
  return booted.promise;
}

const control = new Callee(
  dispatchTo<ControlOperations>({
    async start({ settings, ports }) {
      await boot(settings);
      return {
        applets: await listen(appletPort.server, ports.applets),
        console: await listen(consolePort.server, ports.console),
        udp: ports.udp && (await udpPort.bind(ports.udp)),
      };
    },
    'clock.run'({ forMs }) {
      held = deferred();
      toWorker({ type: 'run', forMs });
      return held.promise;
    },
    modules: () => modules,
    'board.act': act,
    'board.fault': (fault) => ask((id) => ({ type: 'fault', id, fault })),
    async 'board.watch'(_, { signal, emit }) {
      boardState ??= await act(null);
      await follow(boardChanged, BOARD_INTERVAL_MS, signal, () => emit(boardState as BoardState));
      return null;
    },
  }),
  (message) => process.send?.(message, () => {}),
);

// With dynamic tiering, V8 looks for the watchdog's interrupt only after many turns of a loop, however slow each is.
setFlagsFromString('--no-wasm-dynamic-tiering');

process.on('message', (message) => control.receive(message));
// Ctrl-C reaches the whole process group. The owner decides when to stop, after it has read the console.
process.on('SIGINT', () => {});
process.on('disconnect', async () => {
  await sleep(LAST_WORDS_MS);
  await consolePort.drain();
  appletPort.server.close();
  consolePort.server.close();
  process.exit(0);
});
