import type { Operations } from '../../../shared/api.ts';
import type { Wait } from '../../../shared/async.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import type { Handlers } from '../../../shared/rpc/contract.ts';
import type { DeviceSession } from '../../devices/session.ts';
import type { WamrClient } from '../../protocols/wamr/client.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';

/** The handlers for the operations whose names fit a pattern, as in `devices.${string}`. */
export type HandlersFor<Pattern extends string> = Pick<Handlers<Operations>, keyof Operations & Pattern>;

export interface Target {
  device?: string | undefined;
  timeoutMs?: number | undefined;
}

/** A device whose applet link is open. */
export interface Talk {
  device: ManagedDevice;
  session: DeviceSession;
  client: WamrClient;
  wait: Wait;
}

export async function talkTo<T>(
  fleet: Fleet,
  input: Target,
  signal: AbortSignal,
  work: (talk: Talk) => Promise<T>,
): Promise<T> {
  const device = fleet.select(input.device);
  const wait = { timeoutMs: input.timeoutMs ?? DEFAULT_TIMEOUT_MS, signal };
  return device.use(async (session) => {
    const client = await session.client({ ...wait, timeoutMs: input.timeoutMs ?? session.connectTimeoutMs });
    return work({ device, session, client, wait });
  });
}
