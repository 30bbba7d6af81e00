import type { BoardState } from '../../../../shared/model/board.ts';
import type { Buffers } from '../../memory/buffers.ts';
import type { Events } from './events.ts';

export const TEMPLATE_ID_BYTES = 1;
const ENROLL_TOUCHES = 3;
const IMAGE_SIDE = 32;

type Operation =
  { kind: 'enroll'; remaining: number } | { kind: 'identify'; only: number | null } | { kind: 'capture' };

/** Rings around a centre that depends on the finger, one byte to a pixel. */
function imageOf(finger: number): Uint8Array {
  return Uint8Array.from({ length: IMAGE_SIDE ** 2 }, (_, at) => {
    const distance = Math.hypot((at % IMAGE_SIDE) - 12 - (finger % 8), Math.floor(at / IMAGE_SIDE) - 16);
    return Math.floor(distance / 2) % 2 ? 220 : 40;
  });
}

/** A reader that numbered fingers touch. A template's id is its finger's number. */
export class FingerprintReader {
  /** What the next touch is for. */
  operation: Operation | null = null;

  constructor(public enrolled: number[]) {}

  touch(finger: number, applet: { events: Events; buffers: Buffers } | null): void {
    const { operation } = this;
    if (!applet) return;
    const { events, buffers } = applet;
    /** A completion handler is removed just before it runs, and its buffer comes from the applet's `alloc`. */
    const complete = (sources: [string, ...string[]], values: () => number[]): void => {
      this.operation = null;
      const prepare = (): number[] => {
        for (const source of sources) events.unregister(source);
        return values();
      };
      events.post({ source: sources[0], values: [], prepare });
    };
    const template = (): number => buffers.allocate(Uint8Array.of(finger));

    events.post({ source: 'finger', values: [] });
    if (operation?.kind === 'capture') {
      complete(['capture'], () => [buffers.allocate(imageOf(finger)), IMAGE_SIDE, IMAGE_SIDE]);
    } else if (operation?.kind === 'identify') {
      const matches = this.enrolled.includes(finger) && (operation.only ?? finger) === finger;
      complete(['identify'], () => (matches ? [1, template()] : [0, 0]));
    } else if (operation && --operation.remaining > 0) {
      events.post({ source: 'enroll step', values: [operation.remaining] });
    } else if (operation) {
      this.enrolled = [...new Set([...this.enrolled, finger])];
      complete(['enroll', 'enroll step'], () => [0, template()]);
    }
  }

  startEnrolling(): void {
    this.operation = { kind: 'enroll', remaining: ENROLL_TOUCHES };
  }

  state(): BoardState['fingerprint'] {
    return { enrolled: this.enrolled, waiting: this.operation?.kind ?? null };
  }
}
