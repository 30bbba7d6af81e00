import type { Operations } from '../../../shared/api.ts';
import { DockError } from '../../../shared/errors.ts';
import { PLATFORM_NAMES } from '../../../shared/model/devices.ts';
import type { Handlers } from '../../../shared/rpc/contract.ts';
import type { Driver, Talk } from '../../platforms/driver.ts';
import { embeddedWasmDriver } from '../../platforms/embedded-wasm/driver.ts';
import { wamrDriver } from '../../platforms/wamr/driver.ts';
import { wasefireDriver } from '../../platforms/wasefire/driver.ts';
import { WamrClient } from '../../protocols/wamr/client.ts';
import { WasefireClient } from '../../protocols/wasefire/client.ts';
import type { Fleet } from '../fleet.ts';

/** The handlers for the operations whose names fit a pattern, as in `devices.${string}`. */
export type HandlersFor<Pattern extends string> = Pick<Handlers<Operations>, keyof Operations & Pattern>;

export interface Target {
  device?: string | undefined;
  timeoutMs?: number | undefined;
}

export async function talkTo<T>(
  fleet: Fleet,
  input: Target,
  signal: AbortSignal,
  work: (talk: Talk) => Promise<T>,
): Promise<T> {
  const device = await fleet.select(input.device);
  return device.use(async (session) => {
    const wait = { timeoutMs: input.timeoutMs ?? session.defaultTimeoutMs, signal };
    return work({ device, session, wait, client: await session.client(wait) });
  });
}

export function driverOf(talk: Talk): Driver {
  const { client } = talk;
  if (!(client instanceof WamrClient)) return wasefireDriver({ ...talk, client });
  return (talk.device.describe().platform === 'wamr' ? wamrDriver : embeddedWasmDriver)({ ...talk, client });
}

export function asWamr(talk: Talk): Talk<WamrClient> {
  const { client, device } = talk;
  const platform = device.describe().platform ?? 'wasefire';
  if (client instanceof WamrClient && platform === 'wamr') return { ...talk, client };
  throw new DockError(
    'unsupported',
    `${device.record.name} runs ${PLATFORM_NAMES[platform]}, which has no events.`,
    'This works on WAMR devices.',
  );
}

export function asWasefire(talk: Talk): Talk<WasefireClient> {
  const { client, device } = talk;
  if (client instanceof WasefireClient) return { ...talk, client };
  const message = `${device.record.name} does not run Wasefire, and its protocol manages only applets.`;
  throw new DockError('unsupported', message, 'This works on Wasefire devices.');
}
