import { TaskQueue } from '../../../shared/async.ts';
import { hasCode, toErrorData } from '../../../shared/errors.ts';
import type { Diagnosis } from '../../../shared/model/devices.ts';
import type { CollectorStatus } from '../../../shared/model/logs.ts';
import { plural } from '../../../shared/units.ts';
import {
  checkDisk,
  checkListing,
  checkNativeModules,
  checkPort,
  checkUdevRule,
  failed,
  passed,
} from '../../devices/doctor.ts';
import { strayFolderIds } from '../../devices/folders.ts';
import { addressesOf, type DeviceRecord } from '../../devices/registry.ts';
import { writeBug } from '../../store/bug-log.ts';
import { describeInstallation } from '../../store/installation.ts';
import { listSerialPorts, pathAmong } from '../../transports/serial-ports.ts';
import { checkDataFolder, repairDataFolder } from '../data-folder/index.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

type SerialPorts = Awaited<ReturnType<typeof listSerialPorts>>;

function describeCollector(status: CollectorStatus): Diagnosis {
  const { address, sent, waiting, dropped, rejected, remark, problem } = status;
  const counts = `Lines: ${sent} sent, ${waiting} waiting, ${dropped} dropped, ${rejected} rejected.`;
  if (problem) return failed(address, `${problem.message} ${counts}`, problem.hint);
  if (sent + waiting + rejected === 0) return passed(address, 'Not tried: there has been nothing to send.');
  return passed(address, remark ? `${counts} It last said: ${remark}` : counts);
}

/** The ports of the devices, and what is known of their other links from the last try to open them. */
async function checkDevices(
  { registry }: Services,
  fleet: Fleet,
  chosen: DeviceRecord | null,
  ports: SerialPorts,
): Promise<{ paths: string[]; checks: Diagnosis[] }> {
  const paths: string[] = [];
  const checks: Diagnosis[] = [];
  for (const record of chosen ? [chosen] : registry.saved()) {
    for (const { endpoint } of addressesOf(record)) {
      if (endpoint.kind !== 'serial') continue;
      try {
        paths.push(pathAmong(ports, endpoint));
      } catch (error) {
        const { message, hint } = toErrorData(error);
        checks.push(failed(record.name, message, hint));
      }
    }
  }
  for (const { name, links } of (await fleet.list()).filter(({ name }) => !chosen || name === chosen.name)) {
    for (const { problem, address } of links)
      if (problem && problem.code !== 'console-ended' && !address?.includes('serial://'))
        checks.push(failed(name, problem.message, problem.hint));
  }
  return { paths, checks };
}

/** The check of the data folder reports a database that cannot be used, and the other checks go on without it. */
function withoutDatabase<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, 'store-unusable')) return fallback;
    throw error;
  };
}

async function checkConnections(services: Services, fleet: Fleet, device: string | undefined): Promise<Diagnosis[]> {
  const selected = device === undefined ? null : await fleet.select(device).catch(withoutDatabase(null));
  const chosen = selected?.record ?? null;
  const ports = await listSerialPorts();
  const listed = ports?.map(({ path }) => path) ?? [];
  const plugged = ports?.filter(({ vendorId }) => vendorId) ?? null;
  const own = await checkDevices(services, fleet, chosen, ports).catch(withoutDatabase({ paths: [], checks: [] }));
  const others = chosen ? [] : (plugged?.map(({ path }) => path) ?? []);
  const paths = new Set([...others, ...own.paths]);
  const nativeModules = await checkNativeModules();
  return [
    ...nativeModules,
    // A module that does not load is the cause, and not udevadm.
    ...(plugged || nativeModules.length === 0 ? [checkListing(plugged?.length ?? null)] : []),
    ...(await Promise.all([...paths].map((path) => checkPort(path, listed)))),
    ...own.checks,
    ...(process.platform === 'linux' ? [checkUdevRule()] : []),
  ];
}

export function doctorOperations(
  services: Services,
  fleet: Fleet,
): HandlersFor<'doctor' | `${'dataFolder' | 'bugs'}.${string}`> {
  const { forwarder, database, home } = services;
  // A check must not see half of a repair.
  const turns = new TaskQueue();
  return {
    doctor: ({ device, repair }) =>
      turns.run(async () => {
        const repairs = repair ? await repairDataFolder(services, fleet) : [];
        const checks = [
          ...(await checkConnections(services, fleet, device)),
          checkDisk(home),
          ...(await checkDataFolder(services, fleet)),
          ...forwarder.statuses.map(describeCollector),
        ];
        return { checks, repairs };
      }),

    'bugs.installation': () => describeInstallation(home),

    'bugs.record'({ details }) {
      writeBug(home, 'the interface', details);
      return null;
    },

    'dataFolder.problems'() {
      database.checkInPlace();
      const count = strayFolderIds(database, home).length;
      if (count === 0) return { problems: [] };
      const message = `The data folder holds the data of ${plural(count, 'device')} that its database has lost.`;
      return {
        problems: [{ code: 'store-unusable', message, hint: 'Run `wasmdock doctor --repair` to get it back.' }],
      };
    },
  };
}
