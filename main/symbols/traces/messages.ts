/** What a program says of its own end. It belongs to the trace that follows, or else stands in for one. */
import type { FormatOfCode, SourceLocation } from '../../../shared/model/traces.ts';
import { type RawTrace, UNKNOWN_ORIGIN } from './raw-trace.ts';
import { MESSAGE_FORMAT_NAMES, TRACE_FORMATS } from './registry.ts';

export interface Message {
  format: FormatOfCode<'none'>;
  /** Null while it is awaited on the next line. */
  text: string | null;
  place: SourceLocation;
  lines: string[];
  /** What the log put in front of the first line. */
  prefix: string;
}

export function readMessage(line: string): Message | null {
  for (const format of MESSAGE_FORMAT_NAMES) {
    const found = TRACE_FORMATS[format].read(line);
    if (!found) continue;
    return { format, text: found.text, place: found.place, lines: [line], prefix: line.slice(0, found.index) };
  }
  return null;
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
    exception: text || TRACE_FORMATS[format].defaultException,
    frames,
    lines,
    origin: UNKNOWN_ORIGIN,
  };
}
