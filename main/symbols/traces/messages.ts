/** What a program says of its own end. It belongs to the trace that follows, or else stands in for one. */
import type { SourceLocation } from '../../../shared/model/traces.ts';
import { type RawTrace, UNKNOWN_ORIGIN } from './raw-trace.ts';

/** Before Rust 1.73 the message came first, in quotes. Since then it is on the next line. */
const RUST_PANIC = /(?:thread '[^']*'(?: \(\d+\))? )?panicked at (?:'(.*)', )?(\S+?\.rs):(\d+):(\d+)(?::\s*(.*))?$/;
/** From a JavaScript host, and from the WASI shim. */
const ABORT = /\b(?:Error|abort): (?:abort: )?(.*?) ?(?:in|at) (\S+\.ts)[:(](\d+):(\d+)\)?$/;

export interface Message {
  format: 'rust-panic' | 'assemblyscript';
  /** Null while it is awaited on the next line. */
  text: string | null;
  place: SourceLocation;
  lines: string[];
  /** What the log put in front of the first line. */
  prefix: string;
}

export function readMessage(line: string): Message | null {
  const rust = line.includes('panicked at') ? RUST_PANIC.exec(line) : null;
  const match = rust ?? (line.includes('.ts') ? ABORT.exec(line) : null);
  if (!match) return null;
  const [, before, file = '', row, column, after] = match;
  return {
    format: rust ? 'rust-panic' : 'assemblyscript',
    text: before ?? (after || null),
    place: { function: null, file, line: Number(row), column: Number(column) },
    lines: [line],
    prefix: line.slice(0, match.index),
  };
}

/** The next line may have a prefix like the first one's, with other digits. */
export function completeMessage(message: Message, line: string): void {
  const shape = message.prefix.replace(/[^\w\s]/g, '\\$&').replace(/\d+/g, '\\d+');
  message.text = line.replace(new RegExp(`^${shape}`), '').trim();
  message.lines.push(line);
}

export function attachMessage(trace: RawTrace, { text, place, lines }: Message): RawTrace {
  const isRepeated = !text || Boolean(trace.exception?.includes(text));
  return {
    ...trace,
    message: isRepeated ? null : text,
    place,
    lines: [...lines.filter((line) => !trace.lines.includes(line)), ...trace.lines],
  };
}

export function messageAsTrace({ format, text, place, lines }: Message): RawTrace {
  const frames = [{ address: null, functionIndex: null, name: null, printed: [place] }];
  return {
    format,
    exception: text || (format === 'rust-panic' ? 'panic' : 'abort'),
    frames,
    lines,
    origin: UNKNOWN_ORIGIN,
  };
}
