import type { Example } from '../../shared/model/applets.ts';
import type { Device } from '../../shared/model/devices.ts';
import { useQuery } from '../api/hooks.ts';

/** Those that a device can run. Only a simulated one can be given what an example needs. */
export function useExamples(device: Device | undefined): Example[] {
  const { examples = [] } = useQuery('modules.examples', {}).data ?? {};
  return examples.filter(({ platform, needs }) => platform === device?.platform && (device.simulated || !needs));
}
