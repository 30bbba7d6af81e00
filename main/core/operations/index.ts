/** Which file has which operations. Each is loaded at its first call, so that the core starts with none of them. */
import type { Operations } from '../../../shared/api.ts';
import { lazy } from '../../../shared/lazy.ts';
import type { Handlers } from '../../../shared/rpc/contract.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

/** The part of an operation's name before its dot. */
type GroupOf<Name> = Name extends `${infer Group}.${string}` ? Group : Name;

type Loaders = { [Group in GroupOf<keyof Operations>]: () => Promise<HandlersFor<Group | `${Group}.${string}`>> };

function loadersOf(services: Services, fleet: Fleet): Loaders {
  const applets = lazy(async () => ({
    ...(await import('./applets.ts')).appletOperations(services, fleet),
    ...(await import('./messages.ts')).messageOperations(fleet),
  }));
  const crashes = lazy(async () => (await import('./crashes.ts')).crashOperations(services, fleet));
  const doctor = lazy(async () => (await import('./doctor.ts')).doctorOperations(services, fleet));
  const logs = lazy(async () => (await import('./logs.ts')).logOperations(services, fleet));
  const sources = lazy(async () => (await import('./sources.ts')).sourceOperations(services));
  return {
    applets,
    board: lazy(async () => (await import('./board.ts')).boardOperations(fleet)),
    bugs: doctor,
    console: logs,
    crashes,
    dataFolder: doctor,
    devices: lazy(async () => (await import('./devices.ts')).deviceOperations(services, fleet)),
    doctor,
    firmware: lazy(async () => (await import('./firmware.ts')).firmwareOperations(services, fleet)),
    logs,
    modules: applets,
    platform: lazy(async () => (await import('./platform.ts')).platformOperations(fleet)),
    projects: applets,
    scenarios: lazy(async () => (await import('./scenarios.ts')).scenarioOperations(services, fleet)),
    settings: sources,
    smp: lazy(async () => (await import('./smp.ts')).smpOperations(services, fleet)),
    sources,
    symbols: lazy(async () => (await import('./symbols.ts')).symbolOperations(services)),
    traces: crashes,
  };
}

/** The result gives the handlers of an operation's group, which are none for a name that is not known. */
export function operationLoader(services: Services, fleet: Fleet): (name: string) => Promise<Handlers<Operations>> {
  const loaders = new Map<string, () => Promise<object>>(Object.entries(loadersOf(services, fleet)));
  return async (name) => {
    const [group = ''] = name.split('.');
    const handlers = (await loaders.get(group)?.()) ?? {};
    return handlers as Handlers<Operations>;
  };
}
