import type { Board } from '../../board/board.ts';
import type { WasefireHardware } from './hardware.ts';
import type { FlashTransfer } from './transfer.ts';

/** Who has the link. It belongs to the device, and so outlives a connection. */
export type LinkMode =
  { kind: 'normal' | 'locked' } | { kind: 'tunnel'; delimiter: Uint8Array; respond(bytes: Uint8Array): void };

/** The platform, as a running applet and its imports see it. */
export interface RunningPlatform {
  readonly board: Board;
  readonly hardware: WasefireHardware;
  readonly memoryBytes: number;
  readonly update: FlashTransfer;
  readonly mode: LinkMode;
  readonly uptimeMicroseconds: number;
  rebootForApplet(): void;
  finishUpdate(): boolean;
}
