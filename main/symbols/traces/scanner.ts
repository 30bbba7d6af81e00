import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { COLOUR_CODE, LINE_BREAK, stripEscapes } from '../../../shared/text.ts';
import type { Advice } from '../../../shared/text-reading.ts';
import { asUtf8, type ByteSource } from '../../../shared/text-stream.ts';
import { HeapTraceParser } from './heap.ts';
import { attachMessage, completeMessage, type Message, messageAsTrace, readMessage } from './messages.ts';
import type { RawTrace, TraceParser } from './raw-trace.ts';
import { noStackHintOf, STACK_FORMATS, TRACE_FORMATS } from './registry.ts';

/** A frame is never this long, and the patterns are not linear on every text. */
const MAX_LINE_LENGTH = 8192;

/** How many lines may lie between a program's last words and its trace. */
const MAX_LINES_AFTER_MESSAGE = 6;

/** A whole stack on one line of a JSON log. */
const ESCAPED_STACK = /\\n\s*(?:at |#\d\d)/;
/** Firmware that prints its id at boot says which build the crashes after it are from. */
const BUILD_ID = /\bbuild[ _-]?id\b\W{1,3}(?:0x)?((?:[0-9a-f]{2}){8,64})\b/i;

/** The simulator's heap checker has no format of its own: its findings are decoded as V8's traces. */
const PARSERS = [...new Set(STACK_FORMATS.map(({ Parser }) => Parser)), HeapTraceParser];

/** For a heap finding, and for a build's id. */
const OWN_KEYWORDS = /: heap |build[ _-]?id/;
const KEYWORDS = [OWN_KEYWORDS, ...new Set(Object.values(TRACE_FORMATS).map(({ keywords }) => keywords))];
const ANY_KEYWORD = new RegExp(KEYWORDS.map(({ source }) => source).join('|'), 'i');
const COLOUR_CODES = new RegExp(COLOUR_CODE, 'g');
/** What `push` takes out of a line or replaces, and so could hide a keyword: NUL, escape and a no-break space. */
const HIDING_BYTES = ['\0', '\x1b', '\xc2\xa0'];

/** Finds traces of every known format in a stream of lines. */
export class TraceScanner {
  private readonly parsers: TraceParser[] = PARSERS.map((Parser) => new Parser());
  private message: Message | null = null;
  private linesSinceMessage = 0;
  private buildId: string | undefined;

  /** Whether only the last of these lines needs to be pushed. They are given as their bytes, read as Latin-1. */
  mayPassOver(lines: string): boolean {
    if (this.message || this.parsers.some(({ active }) => active)) return false;
    const plain = lines.includes('\x1b') ? lines.replace(COLOUR_CODES, '') : lines;
    return !HIDING_BYTES.some((bytes) => plain.includes(bytes)) && !ANY_KEYWORD.test(plain);
  }

  push(line: string): RawTrace[] {
    // Pasting through a web page turns spaces into no-break ones, and a serial line adds NULs at a reset.
    const plain = stripEscapes(line.slice(0, MAX_LINE_LENGTH))
      .replace(/[\u00a0\0]/g, (odd) => (odd === '\0' ? '' : ' '))
      .trimEnd();
    if (plain.includes('\\n') && ESCAPED_STACK.test(plain))
      return plain.split(/(?:\\r)?\\n|(?<!\\)"/).flatMap((part) => this.push(part));
    const traces: RawTrace[] = [];
    for (const parser of this.parsers) {
      const trace = parser.push(plain);
      if (trace) traces.push(this.completed(trace));
    }
    const alone = this.followMessage(plain);
    if (alone) traces.push(messageAsTrace(alone));
    this.buildId = BUILD_ID.exec(plain)?.[1]?.toLowerCase() ?? this.buildId;
    return traces;
  }

  flush(): RawTrace[] {
    const traces = this.parsers.flatMap((parser) => parser.flush() ?? []).map((trace) => this.completed(trace));
    const { message } = this;
    this.message = null;
    return message ? [...traces, messageAsTrace(message)] : traces;
  }

  private completed(trace: RawTrace): RawTrace {
    const { message, buildId } = this;
    this.message = null;
    return { ...(message ? attachMessage(trace, message) : trace), buildId };
  }

  /** Returns a message once it is clear that no trace belongs to it. */
  private followMessage(line: string): Message | null {
    const earlier = this.message;
    const next = readMessage(line);
    const inTrace = earlier && this.parsers.some(({ active }) => active);
    if (next) {
      // A host that catches a panic often repeats it in its own error.
      if (inTrace && next.place.line === earlier.place.line) return null;
      this.message = next;
      this.linesSinceMessage = 0;
      return earlier;
    }
    if (!earlier || inTrace) return null;
    if (earlier.text === null) completeMessage(earlier, line);
    if (++this.linesSinceMessage <= MAX_LINES_AFTER_MESSAGE) return null;
    this.message = null;
    return earlier;
  }
}

async function* decodeStream(source: ByteSource, name: string, advice: Advice[]): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  const options = { name, limit: LIMITS.traceBytes, onAdvice: (each: Advice) => advice.push(each) };
  for await (const bytes of asUtf8(source, options)) yield decoder.decode(bytes, { stream: true });
  yield decoder.decode();
}

function withAdvice(trace: RawTrace, advice: Advice[]): RawTrace {
  const isAscii = !/[^\0-\x7f]/.test([trace.exception, trace.message, ...trace.lines].join());
  const relevant = advice.filter(({ isAboutEncoding }) => !(isAboutEncoding && isAscii));
  return { ...trace, notes: [...(trace.notes ?? []), ...relevant.map(({ message, hint }) => `${message} ${hint}`)] };
}

/** Every trace with a stack in a file or a pipe, which is read as a stream. It is an error if there is none. */
export async function scanTraces(source: ByteSource, name: string): Promise<RawTrace[]> {
  const scanner = new TraceScanner();
  const traces: RawTrace[] = [];
  const advice: Advice[] = [];
  let unfinished = '';
  for await (const text of decodeStream(source, name, advice)) {
    const lines = (unfinished + text).split(LINE_BREAK);
    unfinished = (lines.pop() as string).slice(0, MAX_LINE_LENGTH);
    for (const line of lines) traces.push(...scanner.push(line));
  }
  traces.push(...scanner.push(unfinished), ...scanner.flush());
  const withStack = traces.filter(({ frames }) => frames.length > 0);
  if (withStack.length > 0) return advice.length > 0 ? withStack.map((trace) => withAdvice(trace, advice)) : withStack;
  const problem = traces.length > 0 ? `${name} reports a trap, but holds no stack.` : `${name} holds no crash trace.`;
  const hint = traces.length > 0 ? noStackHint(traces) : noTraceHint();
  throw new DockError('no-trace', [problem, ...advice.map(({ message }) => message)].join(' '), hint);
}

function noTraceHint(): string {
  const sources = [...new Set(STACK_FORMATS.map(({ printedBy }) => printedBy))];
  const last = sources.pop();
  return `Give the lines that ${sources.join(', ')} or ${last} printed, or a panic’s message.`;
}

/** The hints of the traces' own formats. If those have none, every format's. */
function noStackHint(traces: readonly RawTrace[]): string {
  const own = traces.flatMap((trace) => noStackHintOf(trace) ?? []);
  const hints = own.length > 0 ? own : STACK_FORMATS.flatMap((format) => format.noStackHint ?? []);
  return [...new Set(hints)].join(' ');
}
