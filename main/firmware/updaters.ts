import type { Wait } from '../../shared/async.ts';
import type { FirmwareKind } from '../../shared/model/firmware.ts';
import type { SmpClient } from '../protocols/smp/client.ts';
import type { WasefireClient } from '../protocols/wasefire/client.ts';
import { McubootUpdater } from './mcuboot.ts';
import type { Updater } from './updater.ts';
import { WasefireUpdater } from './wasefire.ts';

/** Each opens its link again if a reboot has closed it. */
interface Links {
  smp(wait: Wait): Promise<SmpClient>;
  /** The applet link, whose client is that of the device's platform. */
  client(wait: Wait): Promise<unknown>;
}

export const UPDATERS: Record<FirmwareKind, (device: string, links: Links, wait: Wait) => Updater> = {
  mcuboot: (device, links, wait) => new McubootUpdater(device, () => links.smp(wait), wait),
  wasefire: (device, links, wait) =>
    new WasefireUpdater(device, () => links.client(wait) as Promise<WasefireClient>, wait),
};
