import { messageOf } from '../../../shared/errors.ts';

/** Thrown by a host function to trap the applet that called it. */
export class Trap extends Error {}

/** Thrown by a host function when the watchdog has run out. */
export class WatchdogTimeout extends Error {}

/** How a call into an applet ended, when it did not return. */
export interface GuestFault {
  /** `engine`: V8 trapped, and `message` is in its words. `host`: a host function did. `hang`: the watchdog. */
  kind: 'engine' | 'host' | 'hang';
  message: string;
  /** Offsets in the module as V8 compiled it, innermost first. */
  stack: number[];
}

export const MAX_STACK_FRAMES = 1024;

function kindOf(error: unknown): GuestFault['kind'] {
  if (error instanceof WatchdogTimeout) return 'hang';
  return error instanceof Trap ? 'host' : 'engine';
}

export function toFault(error: unknown): GuestFault {
  const positions = String((error as Error).stack).matchAll(/wasm-function\[\d+\]:(0x[0-9a-f]+)/g);
  const stack = [...positions].slice(0, MAX_STACK_FRAMES).map(([, offset]) => Number(offset));
  return { kind: kindOf(error), message: messageOf(error), stack };
}
