import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatAddress, parseHostPort } from '../../../shared/address.ts';
import { untilAborted } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Platform } from '../../../shared/model/devices.ts';
import { decodeSimulated } from '../../app/decode-simulated.ts';
import { simulatorStopped, startSimulator } from '../../simulator/simulator.ts';
import { unwritable } from '../../store/files.ts';
import { tryLock } from '../../store/lock.ts';
import { printConsole } from '../console-printer.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine } from '../output.ts';
import { type LimitOptions, limitsOf } from '../simulator-limits.ts';

interface Options extends LimitOptions {
  platform: Platform;
  listen: string;
  console: string;
  state?: string;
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
  const { platform, json } = options;
  const ports = {
    applets: { kind: 'tcp', ...parseHostPort(options.listen) },
    console: { kind: 'tcp', ...parseHostPort(options.console) },
  } as const;
  const stateFolder = options.state ? resolve(options.state) : null;
  const release = stateFolder ? claim(stateFolder) : undefined;
  const simulator = await startSimulator({ platform, stateFolder, ...limitsOf(options) }, ports);
  const announce = (): void => {
    for (const address of simulator.addresses.map(formatAddress)) {
      if (json) printJsonLine({ kind: 'listening', address });
      else print(`listening on ${address}`);
    }
  };
  // The first reader of the console gets all of it, so nobody is told its address until that reader is this one.
  const printer = await printConsole(simulator, { json, live: true, decode: (raw) => decodeSimulated(simulator, raw) });
  announce();
  await Promise.race([untilAborted(signal), simulator.exited]);
  await simulator.stop();
  await printer.done;
  release?.();
  if (!signal.aborted) throw simulatorStopped();
}
