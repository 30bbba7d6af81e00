/** What the decoders for WebAssembly and for native code have in common. */
import { type Frame, NOWHERE } from '../../shared/model/traces.ts';
import { demangle } from './demangle.ts';
import type { Found } from './dwarf/dwarf.ts';
import type { RawFrame } from './traces/raw-trace.ts';

const FRAMES_NAMED = 5;

export interface DecodedFrames {
  frames: Frame[];
  /** The nulls are dropped. */
  warnings: (string | null)[];
}

/** 2 if a trace fits a build to the byte, 1 if it merely could be from it, and 0 if it cannot. */
export type Fit = 0 | 1 | 2;

export function printedFrame({ address, functionIndex, name, printed }: RawFrame): Frame {
  return { address, functionIndex, locations: printed ?? [{ function: name && demangle(name), ...NOWHERE }] };
}

/** As in `#1, #4`. */
export function listFrames(depths: readonly number[]): string {
  const named = depths.slice(0, FRAMES_NAMED).map((depth) => `#${depth}`);
  return named.join(', ') + (depths.length > FRAMES_NAMED ? ' and more' : '');
}

export function deadCodeWarning(frames: readonly (Found | undefined)[]): string | null {
  if (!frames.some((frame) => frame?.contested)) return null;
  const depths = frames.flatMap((frame, depth) => (frame?.contested ? [depth] : []));
  return `A dead function, which the linker removed, still claims the address of ${listFrames(depths)} in the debug information. It was ignored.`;
}
