import { concatBytes } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import { detectEncoding, LINE_BREAK, stripEscapes } from '../../../shared/text.ts';
import { BrowserTraceParser } from './browser.ts';
import type { RawTrace, TraceParser } from './raw-trace.ts';
import { WamrTraceParser } from './wamr.ts';

/** A frame is never this long, and the patterns are not linear on every text. */
const MAX_LINE_LENGTH = 8192;
const ENCODING_SAMPLE_BYTES = 256;

/** Finds traces of every known format in a stream of lines. */
export class TraceScanner {
  private readonly parsers: TraceParser[] = [new WamrTraceParser(), new BrowserTraceParser()];

  push(line: string): RawTrace[] {
    // Pasting through a web page turns spaces into no-break ones, and a serial line adds NULs at a reset.
    const plain = stripEscapes(line.slice(0, MAX_LINE_LENGTH)).replaceAll('\u00a0', ' ').replaceAll('\0', '').trimEnd();
    return this.parsers.flatMap((parser) => parser.push(plain) ?? []);
  }

  flush(): RawTrace[] {
    return this.parsers.flatMap((parser) => parser.flush() ?? []);
  }
}

type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

async function* decodeStream(source: ByteSource, name: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let head = new Uint8Array();
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    checkSize(name, size, LIMITS.traceBytes);
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    head = concatBytes([head, chunk]);
    if (head.length < ENCODING_SAMPLE_BYTES) continue;
    decoder = new TextDecoder(detectEncoding(head));
    yield decoder.decode(head, { stream: true });
  }
  yield decoder ? decoder.decode() : new TextDecoder(detectEncoding(head)).decode(head);
}

/** Every trace with a stack in a file or a pipe, which is read as a stream. It is an error if there is none. */
export async function scanTraces(source: ByteSource, name: string): Promise<RawTrace[]> {
  const scanner = new TraceScanner();
  const traces: RawTrace[] = [];
  let unfinished = '';
  for await (const text of decodeStream(source, name)) {
    const lines = (unfinished + text).split(LINE_BREAK);
    unfinished = (lines.pop() as string).slice(0, MAX_LINE_LENGTH);
    for (const line of lines) traces.push(...scanner.push(line));
  }
  traces.push(...scanner.push(unfinished), ...scanner.flush());
  const withStack = traces.filter(({ frames }) => frames.length > 0);
  if (withStack.length > 0) return withStack;
  throw traces.length > 0
    ? new DockError('no-trace', `${name} reports a trap, but holds no stack.`, NO_STACK_HINT)
    : new DockError('no-trace', `${name} holds no crash trace.`, 'Give the lines that WAMR, V8 or Firefox printed.');
}

export const NO_STACK_HINT =
  'A device prints one if its firmware is built with WAMR_BUILD_DUMP_CALL_STACK=1. The simulator always does.';
