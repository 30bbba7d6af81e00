import type { Transfer } from '../../../../shared/model/board.ts';

export type BusName = 'i2c' | 'spi' | 'uart' | 'gpio';

/** One call of a program to a peripheral, in the terms of a mock file. */
export interface BusCall {
  bus: BusName;
  verb: 'init' | 'deinit' | 'write' | 'read' | 'write_read' | 'transfer' | 'set' | 'get';
  fields: Record<string, number | boolean | string>;
  sent?: Uint8Array;
  /** How many bytes it wants back. */
  wanted?: number;
}

export interface BusReply extends Partial<Pick<Transfer, 'target' | 'meaning'>> {
  /** Left out for success. */
  errno?: number;
  /** A handle, or a pin's level. */
  value?: number;
  received?: Uint8Array;
}

/** What is behind the imports: simulated parts, or a mock. */
export interface Engine {
  /** `waitUntil` blocks the program while the device runs on. */
  serve(call: BusCall, waitUntil: (done: () => boolean) => void): BusReply;
  /** A program is about to start. */
  reset(): void;
}
