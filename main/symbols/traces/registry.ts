/** Every trace format. The compiler asks for an entry for each name in `shared/model/traces.ts`, with all its parts. */
import { CODE_OF_FORMAT, type FormatOfCode, type TraceFormat } from '../../../shared/model/traces.ts';
import { ASSEMBLYSCRIPT } from './assemblyscript.ts';
import { BROWSER } from './browser.ts';
import { ESP_IDF } from './esp-idf.ts';
import { WASM3, WASMTIME } from './numbered.ts';
import type { RawTrace } from './raw-trace.ts';
import { RUST_PANIC } from './rust-panic.ts';
import type { FormatsByCode, StackFormat, WasmFormat } from './trace-format.ts';
import { WAMR } from './wamr.ts';
import { ZEPHYR } from './zephyr.ts';

export type TraceRegistry = { [Name in TraceFormat]: FormatsByCode[(typeof CODE_OF_FORMAT)[Name]] };

/** A line is offered to them in this order. */
export const TRACE_FORMATS: TraceRegistry = {
  wamr: WAMR,
  v8: BROWSER,
  firefox: BROWSER,
  wasmtime: WASMTIME,
  wasm3: WASM3,
  zephyr: ZEPHYR,
  'esp-idf': ESP_IDF,
  'rust-panic': RUST_PANIC,
  assemblyscript: ASSEMBLYSCRIPT,
};

const NAMES = Object.keys(TRACE_FORMATS) as TraceFormat[];

function isMessageFormat(name: TraceFormat): name is FormatOfCode<'none'> {
  return CODE_OF_FORMAT[name] === 'none';
}

export const MESSAGE_FORMAT_NAMES: readonly FormatOfCode<'none'>[] = NAMES.filter(isMessageFormat);

export const STACK_FORMATS: readonly StackFormat[] = NAMES.flatMap((name) =>
  isMessageFormat(name) ? [] : [TRACE_FORMATS[name]],
);

export function noStackHintOf({ format }: RawTrace): string | null {
  return isMessageFormat(format) ? null : TRACE_FORMATS[format].noStackHint;
}

/** Only for a trace whose kind of code is `wasm`. */
export function wasmFormatOf({ format }: RawTrace): WasmFormat {
  return TRACE_FORMATS[format as FormatOfCode<'wasm'>];
}
