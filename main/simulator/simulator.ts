import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { Address, Endpoint } from '../../shared/address.ts';
import { deferred, within } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { simulatedDeviceOf } from '../../shared/platforms/registry.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import type { Call, CalleeMessage } from '../../shared/rpc/contract.ts';
import { programPath, socketPath } from '../store/paths.ts';
import { nodeEnvironment } from '../system/environment.ts';
import { newPipeKey, pipePath } from '../system/private-pipe.ts';
import type { SocketEndpoint } from '../transports/socket.ts';
import type { ControlOperations, DevicePorts, DeviceSettings } from './control.ts';
import { checkSimulation } from './setup/check.ts';

/** A process that dies is noticed at once. This is for one that is alive, on a machine that may be loaded or emulated. */
const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 3000;

const DEFAULT_SETTINGS: Omit<DeviceSettings, 'platform'> = {
  clock: 'real',
  held: false,
  verbose: true,
  stateFolder: null,
  blobFolder: null,
  watchdogMs: LIMITS.watchdogMs,
  memoryLimitBytes: null,
  seed: null,
  mirrorBoard: false,
  store: [],
  timelineLength: 0,
};

export type SimulatorOptions = Pick<DeviceSettings, 'platform'> & Partial<DeviceSettings>;

/** A simulated device, which is a process of its own. To everything else it is a device like any other, at `addresses`. */
export interface Simulator {
  addresses: [applets: Address, console: Address, ...firmware: Address[]];
  control: Call<ControlOperations>;
  /** On its sensors' CSV files. Those of a saved device had theirs when they were given. */
  warnings: string[];
  /** Resolves when the process has ended, for whatever reason. */
  exited: Promise<void>;
  /** Its console is delivered to the end before the link closes. */
  stop(): Promise<void>;
}

export function simulatorStopped(): DockError {
  return new DockError(
    'link-lost',
    'The simulated device stopped unexpectedly.',
    'Try again. If it stops again, please report it.',
  );
}

function privateSocket(): SocketEndpoint {
  if (process.platform !== 'win32') return { kind: 'unix', path: socketPath(null, randomUUID()) };
  const key = newPipeKey();
  return { kind: 'unix', path: pipePath(key), key };
}

function spawnDevice(): ChildProcess {
  // The core has no console on Windows, so a child would be given a window of its own.
  return spawn(process.execPath, [programPath('simulator')], {
    windowsHide: true,
    env: nodeEnvironment(),
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
}

function smpAddresses({ udp, console }: DevicePorts, { mcuboot }: SimulatorOptions): Address[] {
  const uart: Endpoint = mcuboot?.rawFraming ? { ...console, framing: 'raw' } : console;
  return [udp ?? [], uart].flat().map((endpoint) => ({ protocol: 'smp', endpoint }));
}

/** With no ports given, it listens on local sockets that only this user can reach. */
export async function startSimulator(options: SimulatorOptions, listenOn?: DevicePorts): Promise<Simulator> {
  checkSimulation(options);
  const ports = listenOn ?? { applets: privateSocket(), console: privateSocket() };
  const child = spawnDevice();
  const exited = deferred();
  const caller = new Caller<ControlOperations>((message) => child.send(message, () => {}));
  const end = (): void => {
    caller.close(simulatorStopped());
    exited.resolve();
  };
  child.on('message', (message) => caller.receive(message as CalleeMessage));
  child.on('exit', end).on('error', end);

  // Losing the control link is the signal to stop, so the device also ends when its owner is killed.
  const stop = async (): Promise<void> => {
    if (child.connected) child.disconnect();
    const insist = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await exited.promise;
    clearTimeout(insist);
  };

  try {
    const starting = caller.call('start', { settings: { ...DEFAULT_SETTINGS, ...options }, ports });
    const bound = await within(starting, { timeoutMs: START_TIMEOUT_MS }, simulatorStopped);
    const { platform, hasMcuboot } = simulatedDeviceOf(options.platform);
    const addresses: Simulator['addresses'] = [
      { protocol: platform, endpoint: bound.applets },
      { protocol: 'console', endpoint: bound.console },
      ...(hasMcuboot ? smpAddresses(bound, options) : []),
    ];
    return { addresses, control: caller.call, warnings: bound.warnings, exited: exited.promise, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
