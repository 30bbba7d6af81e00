import type { Operations } from '../../../shared/api.ts';
import type { Handlers } from '../../../shared/rpc/contract.ts';
import type { AppletConnection, Driver } from '../../platforms/driver.ts';
import { loadDriverFor } from '../../platforms/registry.ts';
import type { Fleet } from '../fleet.ts';

/** The handlers for the operations whose names fit a pattern, as in `devices.${string}`. */
export type HandlersFor<Pattern extends string> = Pick<Handlers<Operations>, keyof Operations & Pattern>;

export interface DeviceTarget {
  device?: string | undefined;
  timeoutMs?: number | undefined;
}

/** Opens the device's applet link, and gives `work` its platform's driver. */
export async function withConnection<T>(
  fleet: Fleet,
  input: DeviceTarget,
  signal: AbortSignal,
  work: (driver: Driver, connection: AppletConnection) => Promise<T>,
): Promise<T> {
  const device = await fleet.select(input.device);
  return device.use(async (session) => {
    const wait = { timeoutMs: input.timeoutMs ?? session.defaultTimeoutMs, signal };
    const connection = { device, session, wait, client: await session.client(wait) };
    const { manage } = await loadDriverFor(device.describe());
    return work(manage(connection), connection);
  });
}
