/** `doctor`'s check of the whole data folder, and its repair. */
import { DockError, toErrorData } from '../../../shared/errors.ts';
import type { Diagnosis } from '../../../shared/model/devices.ts';
import { passed } from '../../devices/doctor.ts';
import { SetAside } from '../../store/set-aside.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import { inspectDatabase } from './database.ts';
import { inspectDeviceFolders, inspectPermissions } from './device-folders.ts';
import type { Fault, FolderInspection } from './fault.ts';
import { inspectKeptFiles } from './kept-files.ts';
import { inspectLogs } from './logs.ts';
import { inspectReferences } from './references.ts';
import { inspectSimulatedState } from './simulated-state.ts';
import { inspectUnlistedBuilds } from './unlisted-builds.ts';

/** Each one's repair relies on those before it. */
const INSPECTIONS: readonly FolderInspection[] = [
  inspectPermissions,
  inspectDatabase,
  inspectDeviceFolders,
  inspectUnlistedBuilds,
  inspectKeptFiles,
  inspectReferences,
  inspectSimulatedState,
  inspectLogs,
];

function asDiagnosis({ subject, message, fix, isMinor, repair }: Fault): Diagnosis {
  return { subject, status: isMinor ? 'warning' : 'problem', message, fix, repairable: repair !== undefined };
}

/** What stops an inspection is a fault too, unless it is the database's, which has an inspection of its own. */
async function faultsFoundBy(inspect: FolderInspection, services: Services, fleet: Fleet): Promise<Fault[]> {
  try {
    return await inspect(services, fleet);
  } catch (error) {
    if (error instanceof DockError && error.code === 'store-unusable') return [];
    const { message, hint } = toErrorData(error);
    return [{ subject: 'Data folder', message, fix: hint }];
  }
}

export async function checkDataFolder(services: Services, fleet: Fleet): Promise<Diagnosis[]> {
  const faults: Fault[] = [];
  for (const inspect of INSPECTIONS) faults.push(...(await faultsFoundBy(inspect, services, fleet)));
  const distinct = new Map(faults.map((fault) => [fault.message, fault]));
  if (distinct.size > 0) return [...distinct.values()].map(asDiagnosis);
  return [passed('Stored data', 'The database, the logs, the kept files and the simulated devices need no repair.')];
}

/** Says what it did, and what it could not. */
export async function repairDataFolder(services: Services, fleet: Fleet): Promise<string[]> {
  const setAside = new SetAside(services.home);
  const report: string[] = [];
  for (const inspect of INSPECTIONS) {
    for (const { subject, repair } of await faultsFoundBy(inspect, services, fleet)) {
      try {
        if (repair) report.push(await repair(setAside));
      } catch (error) {
        const { message, hint } = toErrorData(error);
        report.push(`${subject}: the repair failed. ${message} ${hint}`);
      }
    }
  }
  services.registry.changed.emit();
  services.inbox.changed.emit();
  if (setAside.folder) report.push(`The originals are in ${setAside.folder}.`);
  return report;
}
