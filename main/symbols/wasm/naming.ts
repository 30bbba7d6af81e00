/** Finds the function that a frame means. Each runtime names functions in its own way, and some only by offset. */
import type { RawFrame, RawTrace } from '../traces/raw-trace.ts';
import { wasmFormatOf } from '../traces/registry.ts';
import type { WasmSymbols } from './wasm-symbols.ts';

/** Wasmtime and wasm3 print a name demangled or not, so only its last identifier can be compared. */
function resembles(printed: string, known: string | undefined): boolean {
  const identifier = printed
    .replace(/::h[0-9a-f]{16}$/, '')
    .replace(/[<(].*/, '')
    .match(/\w+/g)
    ?.at(-1);
  return known === undefined || identifier === undefined || known.includes(identifier);
}

/** Null if the build has none that could be meant. */
function functionOf({ functionIndex, name }: RawFrame, byAddress: number | null, symbols: WasmSymbols): number | null {
  const { module } = symbols;
  if (functionIndex !== null) return functionIndex < module.functionCount ? functionIndex : null;
  if (name === null) return byAddress;
  const { names } = symbols;
  // WAMR cuts a long name and ends it in dots.
  const matches = (known: string | undefined): boolean =>
    known === name || (name.endsWith('...') && Boolean(known?.startsWith(name.slice(0, -3))));
  // Names need not be unique, and a stripped copy prints other names than its original, so the offset comes first.
  if (byAddress !== null && matches(names.get(byAddress))) return byAddress;
  const exported = module.exported(name, 'function')?.index;
  if (exported !== undefined) return exported;
  const imported = module.importedFunctions().findIndex((entry) => entry.name === name);
  if (imported >= 0) return imported;
  const named = [...names].filter(([, known]) => matches(known));
  if (named.length === 1) return named[0]?.[0] ?? null;
  return names.size === 0 ? byAddress : null;
}

/** Whether a frame is what is left of a line for this function, where the text ends in the middle of it. */
function isCutFrom({ functionIndex, name }: RawFrame, index: number, symbols: WasmSymbols): boolean {
  const whole = [`$f${index}`, symbols.module.linkName(index), symbols.names.get(index)];
  return whole.some((each) => each?.startsWith(name ?? `$f${functionIndex}`));
}

export function functionsOf(trace: RawTrace, symbols: WasmSymbols, codeShift: number): (number | null)[] {
  const { frames, exception } = trace;
  const { module } = symbols;
  const { biases, names, mayEndMidLine } = wasmFormatOf(trace);
  const [bias = 0] = biases(undefined);
  return frames.map((frame, depth) => {
    const mayBeCut = mayEndMidLine && exception === null && depth === frames.length - 1;
    if (frame.functionIndex !== null && !mayBeCut) return functionOf(frame, null, symbols);
    const byAddress = frame.address ? module.functionAt(frame.address - codeShift - bias) : null;
    if (byAddress === null) return functionOf(frame, null, symbols);
    if (mayBeCut && isCutFrom(frame, byAddress, symbols)) return byAddress;
    if (names === 'loose' && resembles(frame.name ?? '', symbols.names.get(byAddress))) return byAddress;
    return functionOf(frame, byAddress, symbols);
  });
}
