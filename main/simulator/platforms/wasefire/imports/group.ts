import type { ApiGroup } from '../../../../../shared/model/wasefire.ts';
import type { ImportName } from '../../../../protocols/wasefire/abi.ts';
import type { ExitStatus } from '../../../../protocols/wasefire/services.ts';
import type { Buffers } from '../../../memory/buffers.ts';
import { Trap } from '../../../scheduler/faults.ts';
import type { Events } from '../events.ts';
import type { WasefireHardware } from '../hardware.ts';
import type { RpcSlot } from '../rpc.ts';
import type { RunningPlatform } from '../running-platform.ts';
import type { WasefireTimers } from '../timers.ts';

/** What an import may use of the applet that calls it. */
export interface CallingApplet {
  readonly timers: WasefireTimers;
  readonly rpc: RpcSlot;
  /** Which edges each pin's handler wants: 0 falling, 1 rising, 2 both. */
  readonly edges: Map<number, number>;
  readonly waitedMicroseconds: number;
  /** A Rust applet prints its panic and then aborts, so this is the reason for an abort. */
  lastLine: string;
  /** Waits for an event if none is queued, and runs exactly one callback. */
  runCallback(): void;
  /** For an import that does not return. */
  endNow(status: ExitStatus): never;
}

/** The applet that is calling, and what it runs on. */
export interface WasefireImportContext {
  applet: CallingApplet;
  buffers: Buffers;
  events: Events;
  platform: RunningPlatform;
  hardware: WasefireHardware;
}

/**
 * Arguments arrive unsigned. No result reaches the applet as 0, a boolean as 1 or 0, and a thrown `WasefireError` as
 * its negative code. A thrown `Trap` ends the applet.
 */
export type HostFunction = (...values: [number, number, number, number, number, number, number, number]) => unknown;

export type WasefireImports<Name extends ApiGroup> = Record<ImportName<Name>, HostFunction>;

export function trapUnless(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Trap(reason);
}
