import type { Frame, SourceLocation } from '../../../shared/model/traces.ts';
import { isCall } from '../../wasm/instructions.ts';
import { type DecodedFrames, deadCodeWarning, type Fit, listFrames, printedFrame } from '../decoded.ts';
import type { Found } from '../dwarf/dwarf.ts';
import type { RawTrace } from '../traces/raw-trace.ts';
import { wasmFormatOf } from '../traces/registry.ts';
import { callsAgree, type DecodeOptions, type PlacedFrame, type Placement, placeFrames } from './placement.ts';
import type { WasmSymbols } from './wasm-symbols.ts';

/** Whether frame 0 shows its last call, because the runtime did not save the position of the trap. */
function isStale(trace: RawTrace, { instruction }: PlacedFrame): boolean {
  const { staleTopFrameAfter } = wasmFormatOf(trace);
  if (staleTopFrameAfter === null || !trace.exception?.includes(staleTopFrameAfter)) return false;
  return instruction !== undefined && isCall(instruction);
}

function fitWarning(trace: RawTrace, placement: Placement, symbols: WasmSymbols): string | null {
  const { frames, misfits } = placement;
  if (frames.some(({ functionIndex }) => functionIndex === null))
    return 'The trace names functions that this build does not have. It is probably from another build.';
  if (misfits.length === 0)
    return callsAgree(symbols, placement)
      ? null
      : 'In this build these functions do not call each other. The trace may be from another.';
  if (frames.length > 2 && misfits[0] === frames.length - 1)
    return 'The last offset does not fit, so its line is where its function is declared. The trace is cut short, or from another build.';
  const cause = wasmFormatOf(trace).misfitCause;
  return `The offsets do not fit this build (${listFrames(misfits)}), so lines are where functions are declared. The trace is from ${cause}.`;
}

export function decodeWasm(trace: RawTrace, symbols: WasmSymbols, options: DecodeOptions): DecodedFrames {
  const placement = placeFrames(trace, symbols, options);
  const warnings = [fitWarning(trace, placement, symbols)];
  const [top] = placement.frames;
  if (top && isStale(trace, top)) {
    top.offset = null;
    warnings.push(
      'The top frame is stale: the device did not record where in the function the bad access was. Its declaration is shown.',
    );
  } else if (symbols.debugInfo === 'dwarf' && placement.misfits.length === 0) {
    const declaredOnly = placement.frames.some(
      ({ functionIndex, offset }) => offset === null && functionIndex !== null && symbols.module.body(functionIndex),
    );
    if (declaredOnly) warnings.push('A frame with no usable offset shows the line that declares its function.');
  }
  const located = symbols.locate(placement.frames);
  const frames = trace.frames.map((raw, depth): Frame => {
    const { functionIndex } = placement.frames[depth] as PlacedFrame;
    if (functionIndex === null) return printedFrame(raw);
    const { locations } = located[depth] as Found;
    (locations.at(-1) as SourceLocation).function ??= raw.name;
    return { address: raw.address, functionIndex, locations };
  });
  return { frames, warnings: [...warnings, deadCodeWarning(located)] };
}

export function fitOfWasm(trace: RawTrace, symbols: WasmSymbols, options: DecodeOptions): Fit {
  const placement = placeFrames(trace, symbols, options);
  const placed = placement.misfits.length === 0 ? placement.frames.filter(({ offset }) => offset !== null).length : 0;
  // Several offsets that are each at a call are proof enough, even where the trace has lost a frame between them.
  if (placed > 2) return 2;
  if (!callsAgree(symbols, placement)) return 0;
  return placed > 0 ? 2 : 1;
}
