import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatAddress, parseHostPort } from '../../../shared/address.ts';
import { untilAborted } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { SimulatedPlatform } from '../../../shared/model/devices.ts';
import { decodeSimulated } from '../../app/decode-simulated.ts';
import { simulatorStopped, startSimulator } from '../../simulator/simulator.ts';
import { unwritable } from '../../store/files.ts';
import { tryLock } from '../../store/lock.ts';
import type { SocketEndpoint } from '../../transports/socket.ts';
import { obeyTypedLines } from '../board-input.ts';
import { printConsole } from '../console-printer.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine } from '../output.ts';
import { type SimulatorFlags, settingsOf } from '../simulator-flags.ts';

interface Options extends SimulatorFlags {
  platform: SimulatedPlatform;
  listen?: string;
  console: string;
  smp?: string;
  state?: string;
  seed?: number;
}

/** Where each upstream client looks when it is given no address. */
const DEFAULT_LISTEN: Record<SimulatedPlatform, string> = {
  wasefire: '127.0.0.1:3457',
  wamr: '127.0.0.1:8888',
  zephyr: '127.0.0.1:8888',
};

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
    throw unwritable(folder, error);
  }
  if (!release)
    throw new DockError(
      'port-busy',
      `Another simulated device is using ${folder}.`,
      'Stop it, or choose another folder.',
    );
  return release;
}

export default async function startSimulated({ options, signal }: Invocation<Options>): Promise<void> {
  const { platform, json, seed = null } = options;
  const ports = {
    applets: endpointOf(options.listen ?? DEFAULT_LISTEN[platform]),
    console: endpointOf(options.console),
    udp: options.smp ? { kind: 'udp' as const, ...parseHostPort(options.smp) } : undefined,
  };
  if (ports.udp && platform !== 'zephyr')
    throw new DockError('bad-usage', 'Only a Zephyr device serves SMP.', 'Use --platform zephyr, or leave out --smp.');
  const stateFolder = options.state ? resolve(options.state) : null;
  const release = stateFolder ? claim(stateFolder) : undefined;
  const simulator = await startSimulator(
    { ...settingsOf(platform, options), stateFolder, seed, mirrorBoard: true },
    ports,
  );
  const announce = (): void => {
    for (const address of simulator.addresses.map(formatAddress)) {
      if (json) printJsonLine({ kind: 'listening', address });
      else print(`listening on ${address}`);
    }
  };
  // The first reader of the console gets all of it, so nobody is told its address until that reader is this one.
  const printer = await printConsole(simulator, { json, live: true, decode: (raw) => decodeSimulated(simulator, raw) });
  announce();
  const stopReading =
    platform === 'wasefire' ? obeyTypedLines((action) => simulator.control('board.act', action)) : undefined;
  await Promise.race([untilAborted(signal), simulator.exited]);
  stopReading?.();
  await simulator.stop();
  await printer.done;
  release?.();
  if (!signal.aborted) throw simulatorStopped();
}
