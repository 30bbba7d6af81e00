import { accessSync, constants, existsSync } from 'node:fs';
import { looksLikeAddress } from '../../../shared/address.ts';
import { restoreDevice, strayFolderIds } from '../../devices/folders.ts';
import { deviceFolderIds, readRecordCopy } from '../../devices/record-copy.ts';
import type { DeviceRecord } from '../../devices/registry.ts';
import { deviceLayoutOf, layoutOf } from '../../store/paths.ts';
import type { Services } from '../services.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';

function mayUse(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export const inspectPermissions: FolderInspection = ({ home }) => {
  const { blobs, devices } = layoutOf(home);
  const layouts = mayUse(devices) ? deviceFolderIds(home).map((id) => deviceLayoutOf(home, id)) : [];
  const folders = [blobs, devices, ...layouts.flatMap(({ folder, log, state }) => [folder, log, state])];
  return folders
    .filter((folder) => existsSync(folder) && !mayUse(folder))
    .map((folder) => ({
      subject: 'Data folder',
      message: `You may not read and write ${folder}.`,
      fix: 'Make it yours and writable. A wasmdock that ran with sudo may have made it.',
    }));
};

/** The device as it was; or only its log, if that is not known or another device has its port by now. */
function recordToRestore({ home, registry }: Services, id: number): DeviceRecord {
  const copy = readRecordCopy(home, id);
  const asLog = { id, name: registry.freeName(copy?.name ?? `recovered-${id}`) };
  const logOnly = { ...asLog, definition: { opened: asLog.name, live: true } };
  if (!copy) return logOnly;
  if (looksLikeAddress(copy.name)) return registry.all().some(({ name }) => name === copy.name) ? logOnly : copy;
  try {
    registry.check(asLog.name, copy.definition);
    return { ...copy, name: asLog.name };
  } catch {
    return logOnly;
  }
}

function strayFolder(services: Services, id: number): Fault {
  const { home, database, registry } = services;
  const { folder } = deviceLayoutOf(home, id);
  const name = readRecordCopy(home, id)?.name;
  return {
    subject: 'Device folder',
    message: `${folder} holds the data of ${name ?? 'a device'}, which is not in the database.`,
    fix: byRepair('brings the device back. If you do not want it, delete that folder'),
    repair() {
      const record = recordToRestore(services, id);
      restoreDevice(database, record);
      registry.changed.emit();
      return 'opened' in record.definition
        ? `Brought back the log in ${folder} as "${record.name}", without its device.`
        : `Brought back the device "${record.name}" with its log and flash. Any rows that the database lost of its installs, crashes and updates stay lost.`;
    },
  };
}

export const inspectDeviceFolders: FolderInspection = (services) =>
  strayFolderIds(services.database, services.home).map((id) => strayFolder(services, id));
