/** A simulated device's process. This thread has the sockets, the control link and the watchdog; a worker has the rest. */
import { Worker } from 'node:worker_threads';
import { cancellable, type Deferred, deferred, Emitter, follow, sleep } from '../../../shared/async.ts';
import { fromErrorData, messageOf } from '../../../shared/errors.ts';
import { Callee, dispatchTo } from '../../../shared/rpc/callee.ts';
import { logBugsOf } from '../../store/bug-log.ts';
import { programPath } from '../../store/paths.ts';
import { listen } from '../../transports/socket.ts';
import type { OutsideRequest } from '../board/outside.ts';
import type { ControlOperations, DeviceSettings, LoadedModule } from '../control.ts';
import { Heartbeat } from '../scheduler/heartbeat.ts';
import { AppletPort } from './applet-port.ts';
import { ConsolePort } from './console-port.ts';
import type { FromWorker, Questions, ToWorker, WorkerSetup } from './messages.ts';
import { Outcome } from './outcome.ts';
import { Sockets } from './sockets.ts';
import { UdpPort } from './udp-port.ts';
import { runWatchdog } from './watchdog.ts';

const MODULES_REMEMBERED = 8;
const BOARD_INTERVAL_MS = 30;
/** Lets the worker finish the slice that it is in, and hand over what it printed. */
const LAST_WORDS_MS = 20;

let worker: Worker | undefined;
let modules: LoadedModule[] = [];

const boardChanged = new Emitter();
const questions = new Map<number, Deferred<unknown>>();
let nextQuestion = 1;
const doorbell = new Int32Array(new SharedArrayBuffer(4));
const outcome = new Outcome();

function toWorker(message: ToWorker): void {
  worker?.postMessage(message);
  Atomics.add(doorbell, 0, 1);
  Atomics.notify(doorbell, 0);
}

function asking<Name extends keyof Questions>(
  name: Name,
): (input: Questions[Name]['input']) => Promise<Questions[Name]['output']> {
  return (input) => {
    const [id, answer] = [nextQuestion++, deferred<unknown>()];
    questions.set(id, answer);
    toWorker({ type: 'question', id, name, input });
    return answer.promise.finally(() => questions.delete(id)) as Promise<Questions[Name]['output']>;
  };
}

const appletPort = new AppletPort(toWorker);
const consolePort = new ConsolePort(toWorker);
const udpPort = new UdpPort(toWorker);
const sockets = new Sockets((handle, bytes) => asking('outside.received')({ handle, bytes }));

function sendFrame(bytes: Uint8Array, host: number | null): void {
  appletPort.send(bytes, host);
  consolePort.reply(bytes, host);
  udpPort.send(bytes, host);
}

function dropHosts(which: 'applets' | 'all'): void {
  appletPort.dropHosts();
  if (which === 'all') consolePort.dropTalkers();
}

async function serveOutside(request: OutsideRequest): Promise<void> {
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
    else if (message.type === 'outside') void serveOutside(message.request);
    else if (message.type === 'boot-failed') booted.reject(fromErrorData(message.error));
    else if (message.type === 'booted') booted.resolve(message.warnings);
    else if (message.type === 'board-changed') boardChanged.emit();
    else if ('result' in message.outcome) questions.get(message.id)?.resolve(message.outcome.result);
    else questions.get(message.id)?.reject(fromErrorData(message.outcome.error));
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
    'clock.run': asking('clock.run'),
    'board.act': asking('board.act'),
    'board.fault': asking('board.fault'),
    'board.pixels': asking('board.pixels'),
    'board.timeline': asking('board.timeline'),
    'board.memory': asking('board.memory'),
    'board.recording': asking('board.recording'),
    async 'board.watch'(_, { signal, emit }) {
      const show = (): Promise<void> => cancellable(asking('board.act')(null), signal).then(emit, () => {});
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
  await sleep(LAST_WORDS_MS);
  await consolePort.drain();
  appletPort.server.close();
  consolePort.server.close();
  process.exit(0);
});
