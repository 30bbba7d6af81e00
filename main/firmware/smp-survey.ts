import type { Wait } from '../../shared/async.ts';
import type { ServiceSurvey } from '../../shared/model/smp.ts';
import type { SmpClient } from '../protocols/smp/client.ts';
import { readServices } from '../protocols/smp/inspection.ts';
import { erasableSlots } from './smp-erase.ts';
import { readBootState } from './smp-reset.ts';

/** What can be done with a device over SMP, as it stands. */
export async function surveyServices(client: SmpClient, wait: Wait): Promise<ServiceSurvey> {
  const services = await readServices(client, wait);
  const { slots, isInRecovery } = await readBootState(client, wait);
  return { services, isInRecovery, erasable: isInRecovery ? [] : erasableSlots(slots) };
}
