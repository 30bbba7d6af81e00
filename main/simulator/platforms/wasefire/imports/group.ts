import type { ApiGroup } from '../../../../../shared/model/wasefire.ts';
import type { ImportName } from '../../../../protocols/wasefire/abi.ts';
import type { Buffers } from '../../../memory/buffers.ts';
import { Trap } from '../../../scheduler/faults.ts';
import type { Applet } from '../applet.ts';
import type { Events } from '../events.ts';
import type { Hardware } from '../hardware.ts';
import type { WasefirePlatform } from '../platform.ts';

/** The applet that is calling, and what it runs on. */
export interface Caller {
  applet: Applet;
  buffers: Buffers;
  events: Events;
  platform: WasefirePlatform;
  hardware: Hardware;
}

/**
 * Arguments arrive unsigned. No result reaches the applet as 0, a boolean as 1 or 0, and a thrown `WasefireError` as
 * its negative code. A thrown `Trap` ends the applet.
 */
export type HostFunction = (...values: [number, number, number, number, number, number, number, number]) => unknown;

export type Group<Name extends ApiGroup> = Record<ImportName<Name>, HostFunction>;

export function trapUnless(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Trap(reason);
}
