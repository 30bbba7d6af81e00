import type { Frame, Trace } from '../../shared/model/traces.ts';
import { isCall } from '../wasm/instructions.ts';
import { demangle } from './demangle.ts';
import { callsAgree, type DecodeOptions, type PlacedFrame, type Placement, placeFrames } from './placement.ts';
import { NOWHERE, type SymbolFile } from './symbol-file.ts';
import type { RawFrame, RawTrace } from './traces/raw-trace.ts';
import { NO_STACK_HINT } from './traces/scanner.ts';

const FRAMES_NAMED = 5;

const WEAK_DEBUG_INFO: Record<string, string> = {
  names: 'The build has function names but no lines. Compile with -g, or with a source map.',
  none: 'The build has no debug information. Use the unstripped one, compiled with -g.',
};

function printedFrame({ address, functionIndex, name }: RawFrame): Frame {
  return { address, functionIndex, locations: [{ function: name && demangle(name), ...NOWHERE }] };
}

/** A trace with no more than what was printed, and the reason. */
export function undecoded({ format, exception, frames, origin }: RawTrace, reason: string): Trace {
  const warnings = [frames.length > 0 ? reason : `There is no stack.${format === 'wamr' ? ` ${NO_STACK_HINT}` : ''}`];
  if (origin.guessed)
    warnings.push(`The device does not name the applet. ${origin.applet} is the one that it last said was running.`);
  return { format, exception, warnings, frames: frames.map(printedFrame) };
}

/** With guard pages, WAMR does not save the position before a bad access, so frame 0 shows its last call instead. */
function topFrameIsStale({ format, exception }: RawTrace, top: PlacedFrame | undefined, symbols: SymbolFile): boolean {
  if (format !== 'wamr' || !exception?.includes('out of bounds memory access')) return false;
  if (!top || top.functionIndex === null || top.offset === null) return false;
  const instruction = symbols.instructionAt(top.functionIndex, top.offset);
  return instruction !== undefined && isCall(instruction);
}

function fitWarning(trace: RawTrace, placement: Placement, symbols: SymbolFile): string | null {
  const { frames, misfits } = placement;
  if (frames.some(({ functionIndex }) => functionIndex === null)) {
    return 'The trace names functions that this build does not have. It is probably from another build.';
  }
  if (misfits.length === 0) {
    return callsAgree(symbols, placement)
      ? null
      : 'In this build these functions do not call each other. The trace may be from another.';
  }
  const which = misfits.slice(0, FRAMES_NAMED).map((depth) => `#${depth}`);
  const cause = trace.format === 'wamr' ? "another build, or from WAMR's fast interpreter" : 'another build';
  const more = misfits.length > FRAMES_NAMED ? ' and more' : '';
  return `The offsets do not fit this build (${which.join(', ')}${more}), so lines are where functions are declared. The trace is from ${cause}.`;
}

/** Turns a trace into source lines. Where a line would be a guess, it gives the function alone and says why. */
export function decodeTrace(trace: RawTrace, symbols: SymbolFile, options: DecodeOptions = {}): Trace {
  const placement = placeFrames(trace, symbols, options);
  const warnings = [fitWarning(trace, placement, symbols), WEAK_DEBUG_INFO[symbols.debugInfo]];
  if (trace.exception?.includes('\ufffd'))
    warnings.push('The exception is not in UTF-8 or UTF-16, so some of its characters are lost.');
  const [top] = placement.frames;
  if (top && topFrameIsStale(trace, top, symbols)) {
    top.offset = null;
    warnings.push('The device did not record where in the top function the bad access was; its declaration is shown.');
  } else if (symbols.debugInfo === 'dwarf' && placement.misfits.length === 0) {
    const declaredOnly = placement.frames.some(
      ({ functionIndex, offset }) => offset === null && functionIndex !== null && symbols.module.body(functionIndex),
    );
    if (declaredOnly) warnings.push('A frame with no usable offset shows the line that declares its function.');
  }
  const frames = trace.frames.map((raw, depth): Frame => {
    const { functionIndex, offset } = placement.frames[depth] as PlacedFrame;
    if (functionIndex === null) return printedFrame(raw);
    const found = offset === null ? [symbols.declaration(functionIndex)] : symbols.locate(functionIndex, offset);
    const locations = found.map(({ function: name, file, line, column }) => ({
      function: name ?? raw.name,
      file,
      line,
      column,
    }));
    return { address: raw.address, functionIndex, locations };
  });
  warnings.push(...[...symbols.damage].map((damage) => `The debug information is damaged: ${damage}.`));
  return { format: trace.format, exception: trace.exception, warnings: warnings.flatMap((text) => text ?? []), frames };
}

/** 2 if the trace fits the build to the byte, 1 if only its calls agree with it, and 0 if it cannot be from it. */
export function fitOf(trace: RawTrace, symbols: SymbolFile, options: DecodeOptions): 0 | 1 | 2 {
  const placement = placeFrames(trace, symbols, options);
  const placed = placement.misfits.length === 0 ? placement.frames.filter(({ offset }) => offset !== null).length : 0;
  // Several offsets that are each at a call are proof enough, even where the trace has lost a frame between them.
  if (placed > 2) return 2;
  if (!callsAgree(symbols, placement)) return 0;
  return placed > 0 ? 2 : 1;
}
