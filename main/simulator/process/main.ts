/** A simulated device's process. This thread has the sockets, the control link and the watchdog; a worker has the rest. */
import { Worker } from 'node:worker_threads';
import { cancellable, type Deferred, deferred, Emitter, follow, sleep } from '../../../shared/async.ts';
import { fromErrorData, messageOf } from '../../../shared/errors.ts';
import { Callee, dispatchTo } from '../../../shared/rpc/callee.ts';
import { logBugsOf } from '../../store/bug-log.ts';
import { programPath } from '../../store/paths.ts';
import { listen } from '../../transports/socket.ts';
import type { SocketRequest } from '../board/socket-bridge.ts';
import type { ControlOperations, DeviceSettings, LoadedModule } from '../control.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import { AppletPort } from './applet-port.ts';
import { ConsolePort } from './console-port.ts';
import type { FromWorker, ToWorker, WorkerOperations, WorkerSetup } from './messages.ts';
import { SharedResult } from './shared-result.ts';
import { Sockets } from './sockets.ts';
import { UdpPort } from './udp-port.ts';
import { runWatchdog } from './watchdog.ts';

const MODULES_REMEMBERED = 8;
const BOARD_INTERVAL_MS = 30;
/** Lets the worker finish the slice that it is in, and hand over what it printed. */
const FLUSH_BEFORE_EXIT_MS = 20;

let worker: Worker | undefined;
let modules: LoadedModule[] = [];

const boardChanged = new Emitter();
const pendingRequests = new Map<number, Deferred<unknown>>();
let nextRequestId = 1;
const doorbell = new Int32Array(new SharedArrayBuffer(4));
const outcome = new SharedResult();

function toWorker(message: ToWorker): void {
  worker?.postMessage(message);
  Atomics.add(doorbell, 0, 1);
  Atomics.notify(doorbell, 0);
}

function workerCall<Name extends keyof WorkerOperations>(
  name: Name,
): (input: WorkerOperations[Name]['input']) => Promise<WorkerOperations[Name]['output']> {
  return (input) => {
    const id = nextRequestId++;
    const answer = deferred<unknown>();
    pendingRequests.set(id, answer);
    toWorker({ type: 'request', id, name, input });
    return answer.promise.finally(() => pendingRequests.delete(id)) as Promise<WorkerOperations[Name]['output']>;
  };
}

const appletPort = new AppletPort(toWorker);
const consolePort = new ConsolePort(toWorker);
const udpPort = new UdpPort(toWorker);
const sockets = new Sockets((handle, bytes) => workerCall('socket.received')({ handle, bytes }));

function sendFrame(bytes: Uint8Array, host: number | null): void {
  appletPort.send(bytes, host);
  consolePort.reply(bytes, host);
  udpPort.send(bytes, host);
}

function dropHosts(which: 'applets' | 'all'): void {
  appletPort.dropHosts();
  if (which === 'all') consolePort.dropWriters();
}

async function serveSocketRequest(request: SocketRequest): Promise<void> {
  outcome.give(await sockets.serve(request).then(() => null, messageOf));
}

async function deliverConsole(bytes: Uint8Array, backlog: Int32Array): Promise<void> {
  await consolePort.send(bytes);
  Atomics.sub(backlog, 0, bytes.length);
  Atomics.notify(backlog, 0);
}

/** Resolves to the warnings on its settings. */
function boot(settings: DeviceSettings): Promise<string[]> {
  const booted = deferred<string[]>();
  const heartbeat = new Heartbeat();
  const consoleBacklog = new Int32Array(new SharedArrayBuffer(4));
  const workerData: WorkerSetup = {
    settings,
    heartbeat: heartbeat.buffer,
    consoleBacklog,
    doorbell,
    outcome: outcome.buffer,
  };
  worker = new Worker(programPath('simulator-worker'), { workerData });
  worker.on('message', (message: FromWorker) => {
    if (message.type === 'frame') sendFrame(message.bytes, message.host);
    else if (message.type === 'drop-hosts') dropHosts(message.which);
    else if (message.type === 'console') void deliverConsole(message.bytes, consoleBacklog);
    else if (message.type === 'module') modules = [message.module, ...modules].slice(0, MODULES_REMEMBERED);
    else if (message.type === 'socket') void serveSocketRequest(message.request);
    else if (message.type === 'boot-failed') booted.reject(fromErrorData(message.error));
    else if (message.type === 'booted') booted.resolve(message.warnings);
    else if (message.type === 'board-changed') boardChanged.emit();
    else if ('result' in message.outcome) pendingRequests.get(message.id)?.resolve(message.outcome.result);
    else pendingRequests.get(message.id)?.reject(fromErrorData(message.outcome.error));
  });
  // Only an extension can end the thread, and the device is nothing without it.
  worker.on('exit', () => process.exit(1));
  void runWatchdog(worker, heartbeat);
  return booted.promise;
}

const control = new Callee(
  dispatchTo<ControlOperations>({
    async start({ settings, ports }) {
      const warnings = await boot(settings);
      return {
        warnings,
        applets: await listen(appletPort.server, ports.applets),
        console: await listen(consolePort.server, ports.console),
        udp: ports.udp && (await udpPort.bind(ports.udp)),
      };
    },
    modules: () => modules,
    'clock.run': workerCall('clock.run'),
    'board.act': workerCall('board.act'),
    'board.fault': workerCall('board.fault'),
    'board.pixels': workerCall('board.pixels'),
    'board.timeline': workerCall('board.timeline'),
    'board.memory': workerCall('board.memory'),
    'board.recording': workerCall('board.recording'),
    async 'board.watch'(_, { signal, emit }) {
      const show = (): Promise<void> => cancellable(workerCall('board.act')(null), signal).then(emit, () => {});
      await follow(boardChanged, BOARD_INTERVAL_MS, signal, show);
      return null;
    },
  }),
  (message) => process.send?.(message, () => {}),
);

logBugsOf('a simulated device');
process.on('message', (message) => control.receive(message));
// Ctrl-C reaches the whole process group. The owner decides when to stop, after it has read the console.
process.on('SIGINT', () => {});
process.on('disconnect', async () => {
  await sleep(FLUSH_BEFORE_EXIT_MS);
  await consolePort.drain();
  appletPort.server.close();
  consolePort.server.close();
  process.exit(0);
});
