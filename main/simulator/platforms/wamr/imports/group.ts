import type { ImportName } from '../../../../protocols/wamr/abi.ts';
import type { Board } from '../../../board/board.ts';
import type { Heap } from '../../../memory/allocator.ts';
import type { GuestMemory } from '../../../memory/guest-memory.ts';
import type { CallingApplet } from '../device.ts';

/** The applet that is calling. */
export interface WamrImportContext {
  applet: CallingApplet;
  board: Board;
  memory: GuestMemory;
  heap: Heap;
}

/** Arguments arrive unsigned. A boolean result reaches the applet as 1 or 0. */
export type HostFunction = (a: number, b: number, c: number, d: number) => unknown;

/** Some of the device's imports, by name. */
export type WamrImports<Name extends ImportName> = Record<Name, HostFunction>;
