/** Builds, the copies that were sent to devices, sensors' CSV files, and the files of unfinished updates. */
import { rmSync } from 'node:fs';
import { hasCode } from '../../../shared/errors.ts';
import { filesOfBuild, type KeptFile } from '../../crashes/kept-files.ts';
import type { DeviceRecord } from '../../devices/registry.ts';
import { bytesOfNumbers, csvTextOf } from '../../simulator/setup/kept-csv.ts';
import { readReleasedSamples } from '../../simulator/setup/samples.ts';
import type { Blobs, Spare } from '../../store/blobs.ts';
import type { SetAside } from '../../store/set-aside.ts';
import type { Fleet } from '../fleet.ts';
import { sparesOfInstall } from '../install-spares.ts';
import type { Services } from '../services.ts';
import { byRepair, type Fault, type FolderInspection } from './fault.ts';

/** The setting that lists the hashes of which a repair found no copy. Their rows stay, for when one turns up. */
const GIVEN_UP = 'lost-files';
const SUBJECT = 'Kept file';

export interface NeededFile extends Omit<KeptFile, 'spares'> {
  blobs: Blobs;
  spares: Iterable<Spare>;
  /** How the user can give it again. */
  remedy: string;
}

function filesOfSensors(blobs: Blobs, { name: device, definition }: DeviceRecord): NeededFile[] {
  const sensors = 'simulates' in definition ? (definition.simulates.sensors ?? []) : [];
  return sensors.flatMap((sensor) => {
    const { kept, source } = sensor;
    if (!kept) return [];
    const remedy = `Give the file to the sensor ${sensor.name} of ${device} again.`;
    const readAgain: Spare = () => bytesOfNumbers(readReleasedSamples(source, csvTextOf(blobs, sensor) ?? '').numbers);
    return [
      { blobs, hash: kept.textHash, name: source, spares: [], remedy },
      { blobs, hash: kept.numbersHash, name: `the values in ${source}`, spares: [readAgain], remedy },
    ];
  });
}

/** Builds come first, since the copy that was sent can be made again from its build. */
export function neededFiles(services: Services, fleet: Fleet): NeededFile[] {
  const { blobs, symbols, registry } = services;
  const builds = symbols.all().flatMap(filesOfBuild);
  const files: NeededFile[] = builds.map((file) => ({ ...file, blobs, remedy: 'Add it to the symbols again.' }));
  for (const record of registry.all()) {
    files.push(...filesOfSensors(blobs, record));
    const { installs, journal } = fleet.get(record);
    for (const install of installs.all()) {
      const name = `${install.applet} as installed on ${record.name}`;
      const spares = sparesOfInstall(services, install);
      files.push({ blobs, hash: install.sent, name, spares, remedy: 'Install it again.' });
    }
    for (const { name, hash } of journal.keptFiles()) {
      const remedy = `Update ${record.name} with that file again, to finish its update.`;
      files.push({ blobs: journal.copies, hash, name, spares: [], remedy });
    }
  }
  return files;
}

/** Replaces a bad file from a good copy, or else removes it. False if there is no good copy. */
export function restoreFile({ blobs, hash, name, spares }: Omit<NeededFile, 'remedy'>, setAside: SetAside): boolean {
  setAside.keep(blobs.pathOf(hash));
  rmSync(blobs.pathOf(hash), { force: true, recursive: true });
  try {
    blobs.get(hash, name, spares);
    return true;
  } catch (error) {
    if (!hasCode(error, 'store-unusable')) throw error;
    return false;
  }
}

async function faultsOf({ database }: Services, file: NeededFile): Promise<Fault[]> {
  const condition = await file.blobs.check(file.hash);
  if (condition === 'whole') return [];
  const { hash, name, remedy } = file;
  const givenUp = (): string[] => database.setting<string[]>(GIVEN_UP, []);
  if (condition === 'missing' && givenUp().includes(hash))
    return [{ subject: SUBJECT, message: `The copy of ${name} was lost.`, fix: remedy, isMinor: true }];
  const repair = (setAside: SetAside): string => {
    if (restoreFile(file, setAside)) return `Restored ${name} from a good copy.`;
    database.saveSetting(GIVEN_UP, [...new Set([...givenUp(), hash])]);
    return `Found no good copy of ${name}.`;
  };
  const message = `The copy of ${name} is ${condition} (${file.blobs.pathOf(hash)}).`;
  return [{ subject: SUBJECT, message, fix: byRepair('looks for a good copy'), repair }];
}

/** Such as the copy of an applet that has been replaced. It may also be a build that the database has lost. */
async function faultsOfUnneeded(blobs: Blobs, hash: string): Promise<Fault[]> {
  if ((await blobs.check(hash)) !== 'damaged') return [];
  const repair = (setAside: SetAside): string => {
    restoreFile({ blobs, hash, name: hash, spares: [] }, setAside);
    return `Set aside ${blobs.pathOf(hash)}.`;
  };
  const message = `${blobs.pathOf(hash)} is damaged. Nothing uses it.`;
  return [{ subject: SUBJECT, message, fix: byRepair('sets it aside'), isMinor: true, repair }];
}

export const inspectKeptFiles: FolderInspection = async (services, fleet) => {
  const { blobs } = services;
  const faults: Fault[] = [];
  const seen = new Set<string>();
  for (const file of neededFiles(services, fleet)) {
    const path = file.blobs.pathOf(file.hash);
    if (!seen.has(path)) faults.push(...(await faultsOf(services, file)));
    seen.add(path);
  }
  for (const hash of blobs.hashes()) {
    if (!seen.has(blobs.pathOf(hash))) faults.push(...(await faultsOfUnneeded(blobs, hash)));
  }
  return faults;
};
