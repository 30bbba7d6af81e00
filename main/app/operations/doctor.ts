import type { Check } from '../../../shared/model/devices.ts';
import { checkDisk, checkListing, checkPort, checkUdevRule, passed } from '../../devices/doctor.ts';
import { addressesOf } from '../../devices/registry.ts';
import { currentPath, listSerialPorts } from '../../transports/serial-ports.ts';
import type { Fleet } from '../fleet.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

export function doctorOperations({ registry, forwarder, home }: Services, fleet: Fleet): HandlersFor<'doctor'> {
  const failed = (subject: string, { message, hint }: { message: string; hint: string }): Check => ({
    subject,
    status: 'problem',
    message,
    fix: hint,
  });
  return {
    async doctor({ device }) {
      const chosen = device === undefined ? null : (await fleet.select(device)).record;
      const plugged = (await listSerialPorts())?.filter(({ vendorId }) => vendorId) ?? null;
      const [paths, checks] = [new Set(chosen ? [] : plugged?.map(({ path }) => path)), [] as Check[]];
      for (const record of chosen ? [chosen] : registry.saved()) {
        for (const { endpoint } of addressesOf(record)) {
          if (endpoint.kind !== 'serial') continue;
          await currentPath(endpoint).then(
            (path) => paths.add(path),
            (error) => checks.push(failed(record.name, error)),
          );
        }
      }
      // What is known of the other links, from the last try to open them.
      for (const { name, links } of (await fleet.list()).filter(({ name }) => !chosen || name === chosen.name)) {
        for (const { problem, address } of links)
          if (problem && problem.code !== 'console-ended' && !address?.includes('serial://'))
            checks.push(failed(name, problem));
      }
      return {
        checks: [
          checkListing(plugged?.length ?? null),
          ...(await Promise.all([...paths].map(checkPort))),
          ...checks,
          ...(process.platform === 'linux' ? [checkUdevRule()] : []),
          checkDisk(home),
          ...forwarder.statuses.map(({ address, sent, waiting, dropped, problem }) =>
            problem
              ? failed(address, problem)
              : passed(address, `Lines: ${sent} sent, ${waiting} waiting, ${dropped} dropped.`),
          ),
        ],
      };
    },
  };
}
