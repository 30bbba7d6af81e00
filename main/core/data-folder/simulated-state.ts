/** What a saved simulated device keeps in its flash. */
import { rmSync } from 'node:fs';
import { DockError } from '../../../shared/errors.ts';
import { DamagedFlash, Flash, type FlashEntry, modulesOf } from '../../simulator/board/flash.ts';
import { deviceLayoutOf } from '../../store/paths.ts';
import type { SetAside } from '../../store/set-aside.ts';
import { sparesOfInstall } from '../install-spares.ts';
import { checkFlashIsThere } from '../lost-flash.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';
import { restoreFile } from './kept-files.ts';

function subjectOf({ record }: ManagedDevice): string {
  return `Flash of ${record.name}`;
}

function unreadableIndex(device: ManagedDevice, folder: string, error: DockError): Fault {
  const facts = { subject: subjectOf(device), message: error.message };
  if (!(error instanceof DamagedFlash) && error.code !== 'store-unusable') return { ...facts, fix: error.hint };
  const repair = async (setAside: SetAside): Promise<string> => {
    await device.locator.release();
    setAside.keep(folder);
    rmSync(folder, { recursive: true, force: true });
    device.installs.forgetAllBut(null);
    return `Erased ${device.record.name}, which now starts with no applets and an empty store.`;
  };
  return {
    ...facts,
    fix: `Put it back from a backup. If you have none, ${byRepair('lets the device start empty')}`,
    repair,
  };
}

async function badModule(
  services: Services,
  device: ManagedDevice,
  folder: string,
  entry: FlashEntry,
): Promise<Fault[]> {
  const modules = modulesOf(folder);
  const condition = await modules.check(entry.module);
  if (condition === 'whole') return [];
  const { name } = device.record;
  const repair = async (setAside: SetAside): Promise<string> => {
    await device.locator.release();
    const spares = device.installs
      .all()
      .flatMap((install) => [() => services.blobs.get(install.sent), ...sparesOfInstall(services, install)]);
    if (restoreFile({ blobs: modules, hash: entry.module, name: entry.name, spares }, setAside))
      return `Restored the applet in the flash of ${name} from a good copy.`;
    setAside.keep(folder);
    new Flash(folder).erase(entry.name);
    return `Took a damaged applet off ${name}, and kept its store. Install the applet again.`;
  };
  const message = `An applet in it is ${condition} (${modules.pathOf(entry.module)}).`;
  return [{ subject: subjectOf(device), message, fix: byRepair('restores it, or else takes it off'), repair }];
}

async function inspectFlash(services: Services, device: ManagedDevice): Promise<Fault[]> {
  const folder = deviceLayoutOf(services.home, device.record.id).state;
  let entries: readonly FlashEntry[];
  try {
    checkFlashIsThere(device.record.name, folder, device.installs);
    entries = new Flash(folder).entries;
  } catch (error) {
    if (!(error instanceof DockError)) throw error;
    return [unreadableIndex(device, folder, error)];
  }
  const faults = await Promise.all(entries.map((entry) => badModule(services, device, folder, entry)));
  return faults.flat();
}

export const inspectSimulatedState: FolderInspection = async (services, fleet) => {
  const faults: Fault[] = [];
  for (const record of services.registry.all().filter(({ definition }) => 'simulates' in definition))
    faults.push(...(await inspectFlash(services, fleet.get(record))));
  return faults;
};
