import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatAddress, parseHostPort } from '../../../shared/address.ts';
import type { Api } from '../../../shared/api.ts';
import { untilAborted } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { type SimulatedPlatform, simulatedDeviceOf } from '../../../shared/platforms/registry.ts';
import { watchConsole } from '../../scenarios/console-watcher.ts';
import { simulatorStopped, startSimulator } from '../../simulator/simulator.ts';
import { unwritable } from '../../store/files.ts';
import { tryLock } from '../../store/lock.ts';
import type { SocketEndpoint } from '../../transports/socket.ts';
import { consolePrinter } from '../console-printer.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine, warn } from '../output.ts';
import { decodeLoaded } from '../simulated-crashes.ts';
import { type SimulatorFlags, saveTrace, settingsOf } from '../simulator-flags.ts';
import { obeyTypedLines } from '../typed-lines.ts';

interface Options extends SimulatorFlags {
  platform: SimulatedPlatform;
  listen?: string;
  console: string;
  smp?: string;
  state?: string;
}

const ANY_PORT = '127.0.0.1:0';

function endpointOf(text: string): SocketEndpoint {
  const [, path] = /^unix:(.+)$/is.exec(text) ?? [];
  return path ? { kind: 'unix', path: resolve(path) } : { kind: 'tcp', ...parseHostPort(text) };
}

/** Two devices in one folder would erase each other's applets. */
function claim(folder: string): () => void {
  let release: ReturnType<typeof tryLock>;
  try {
    mkdirSync(folder, { recursive: true });
    release = tryLock(join(folder, 'device.lock'));
  } catch (error) {
    if (!hasCode(error, 'native-module')) throw unwritable(folder, error);
    warn(`${error.message} So nothing keeps a second simulated device out of ${folder}. ${error.hint}`);
    return () => {};
  }
  if (!release)
    throw new DockError(
      'port-busy',
      `Another simulated device is using ${folder}.`,
      'Stop it, or choose another folder.',
    );
  return release;
}

async function serveDevice(api: Api, { options, signal }: Invocation<Options>): Promise<void> {
  const { platform, json } = options;
  const { clientAddress, hasMcuboot } = simulatedDeviceOf(platform);
  const ports = {
    applets: endpointOf(options.listen ?? clientAddress ?? ANY_PORT),
    console: endpointOf(options.console),
    udp: options.smp ? { kind: 'udp' as const, ...parseHostPort(options.smp) } : undefined,
  };
  if (ports.udp && !hasMcuboot)
    throw new DockError('bad-usage', 'Only a Zephyr device serves SMP.', 'Use --platform zephyr, or leave out --smp.');
  const stateFolder = options.state ? resolve(options.state) : null;
  const release = stateFolder ? claim(stateFolder) : undefined;
  const simulator = await startSimulator({ ...settingsOf(options), platform, stateFolder, mirrorBoard: true }, ports);
  for (const warning of simulator.warnings) warn(warning);
  const announce = (): void => {
    for (const address of simulator.addresses.map(formatAddress)) {
      if (json) printJsonLine({ kind: 'listening', address });
      else print(`listening on ${address}`);
    }
  };
  // The first reader of the console gets all of it, so nobody is told its address until that reader is this one.
  const watcher = await watchConsole(
    simulator,
    consolePrinter(json, async (raw) =>
      decodeLoaded(api, raw, await simulator.control('modules', null).catch(() => [])),
    ),
    true,
  );
  announce();
  const stopReading = obeyTypedLines((action) => simulator.control('board.act', action));
  await Promise.race([untilAborted(signal), simulator.exited]);
  stopReading();
  const timeline = options.trace && signal.aborted ? await simulator.control('board.timeline', {}) : null;
  await simulator.stop();
  await watcher.done;
  release?.();
  if (!signal.aborted) throw simulatorStopped();
  if (options.trace && timeline) saveTrace(options.trace, timeline);
}

/** No core is started unless a crash needs a kept build. */
export default function startSimulated(invocation: Invocation<Options>): Promise<void> {
  return withCore(invocation, (api) => serveDevice(api, invocation));
}
