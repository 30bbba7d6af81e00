import type { DebugInfoKind } from '../../shared/model/crashes.ts';
import { type Frame, stackRows, type Trace } from '../../shared/model/traces.ts';
import { baseName } from '../../shared/text.ts';
import { type DecodedFrames, type Fit, printedFrame } from './decoded.ts';
import { decodeNative, fitOfNative } from './elf/decode.ts';
import type { Symbols } from './symbols.ts';
import { codeKindOf, type RawTrace } from './traces/raw-trace.ts';
import { noStackHintOf } from './traces/registry.ts';
import { decodeWasm, fitOfWasm } from './wasm/decode.ts';
import type { DecodeOptions } from './wasm/placement.ts';
import type { WasmSymbols } from './wasm/wasm-symbols.ts';

const WEAK_DEBUG_INFO: Partial<Record<DebugInfoKind, string>> = {
  names: 'The build has function names but no lines. Compile with -g, or with a source map.',
  none: 'The build has no debug information. Use the unstripped one, compiled with -g.',
};

const RELATED_ROWS = 4;

const OTHER_KIND = {
  elf: "This is a fault in native code, so it needs the firmware's ELF file, and not a module.",
  wasm: "This trace is from WebAssembly, so it needs the applet's .wasm file, and not an ELF file.",
};

/** AssemblyScript's call to `abort` has no line of its own, but the message has it. */
function withPlaceOfMessage(frames: Frame[], { place }: RawTrace): Frame[] {
  const depth = frames.findIndex(({ address }) => address !== 0);
  const frame = frames[depth];
  const [top, ...outer] = frame?.locations ?? [];
  if (!place?.file?.endsWith('.ts') || !frame || !top || top.line !== null) return frames;
  const file = top.file && baseName(top.file) === baseName(place.file) ? top.file : place.file;
  return frames.with(depth, { ...frame, locations: [{ ...place, function: top.function, file }, ...outer] });
}

function assemble(raw: RawTrace, { frames, warnings }: DecodedFrames): Trace {
  const { format, exception, message = null, notes = [] } = raw;
  const garbled = `${exception}${message}`.includes('\ufffd')
    ? 'The exception is not in UTF-8 or UTF-16, so some of its characters are lost.'
    : null;
  return {
    format,
    exception,
    message,
    warnings: [...notes, ...warnings, garbled].filter((text) => text !== null),
    frames: withPlaceOfMessage(frames, raw),
  };
}

/** A trace with no more than what was printed, and the reason. */
export function undecoded(raw: RawTrace, reason: string): Trace {
  const { frames, origin } = raw;
  const hint = noStackHintOf(raw);
  const noStack = hint ? `There is no stack. ${hint}` : 'There is no stack.';
  const lack = frames.length > 0 ? reason : noStack;
  const guess = `The device does not name the applet. ${origin.applet} is the one that it last said was running.`;
  return assemble(raw, {
    frames: frames.map(printedFrame),
    warnings: [codeKindOf(raw) ? lack : null, origin.guessed ? guess : null],
  });
}

/** Turns a trace into source lines. Where a line would be a guess, it leaves it out and says why. */
export function decodeTrace(raw: RawTrace, symbols: Symbols, options: DecodeOptions = {}): Trace {
  const needed = codeKindOf(raw);
  if (needed !== symbols.kind) return undecoded(raw, needed ? OTHER_KIND[needed] : '');
  const decoded = symbols.kind === 'elf' ? decodeNative(raw, symbols) : decodeWasm(raw, symbols, options);
  const otherId = raw.buildId && symbols.buildId && raw.buildId !== symbols.buildId;
  const warnings = [
    ...decoded.warnings,
    ...(symbols.kind === 'wasm' ? describeRelated(raw, symbols, options) : []),
    otherId ? `The log names the build ${raw.buildId}, and this is another: ${symbols.buildId}.` : null,
    WEAK_DEBUG_INFO[symbols.debugInfo] ?? null,
    ...[...symbols.damage.notes].map((problem) => `The debug information is damaged: ${problem}.`),
  ];
  return assemble(raw, { frames: decoded.frames, warnings });
}

/** As in `Allocated in make at a.c:3:5, from main at a.c:9:3.` */
function describeRelated(raw: RawTrace, symbols: WasmSymbols, options: DecodeOptions): string[] {
  return (raw.related ?? []).map(({ label, frames }) => {
    const rows = stackRows(assemble(raw, decodeWasm({ ...raw, frames }, symbols, options))).slice(0, RELATED_ROWS);
    const places = rows.map(({ name, place }) => `${name} at ${place}`).join(', from ');
    return `${label.charAt(0).toUpperCase()}${label.slice(1)} in ${places}.`;
  });
}

export function fitOf(raw: RawTrace, symbols: Symbols, options: DecodeOptions): Fit {
  if (codeKindOf(raw) !== symbols.kind) return 0;
  return symbols.kind === 'elf' ? fitOfNative(raw, symbols) : fitOfWasm(raw, symbols, options);
}
