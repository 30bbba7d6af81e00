/**
 * A segment is a plain file with one record to a line: `TIME KIND BYTES`. TIME is milliseconds since 1970, KIND is one
 * character, and BYTES are as the device sent them. A record that a crash cut short has no line feed, and is ignored.
 */
import type { LogEntry } from '../../shared/model/logs.ts';
import { readLineFacts } from './line-facts.ts';
import { textOfLine } from './line-splitter.ts';

export type EntryKind = LogEntry['kind'];

const [LINE_FEED, SPACE] = [0x0a, 0x20];
const SIGNS = { output: 0x7c, mark: 0x2d, crash: 0x21 };
/** `+` in place of `|`: output whose line feed is the record's, and not the device's. */
const UNENDED = 0x2b;

export function encodeRecords(time: number, kind: EntryKind, lines: readonly Uint8Array[]): Buffer {
  const prefix = Buffer.from(`${time} ${String.fromCharCode(SIGNS[kind])} `);
  const records = Buffer.allocUnsafe(lines.reduce((size, line) => size + prefix.length + line.length + 1, 0));
  let at = 0;
  for (const line of lines) {
    const isEnded = line[line.length - 1] === LINE_FEED;
    records.set(prefix, at);
    at += prefix.length;
    if (!isEnded && kind === 'output') records[at - 2] = UNENDED;
    records.set(line, at);
    at += line.length;
    if (!isEnded) records[at++] = LINE_FEED;
  }
  return records.subarray(0, at);
}

/** The whole records in a segment's bytes. */
export class Records {
  /** Where each starts, and then where the last one ends. */
  private readonly offsets = [0];

  constructor(private readonly bytes: Buffer) {
    const text = bytes.toString('latin1');
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.offsets.push(at + 1);
  }

  get count(): number {
    return this.offsets.length - 1;
  }

  get wholeBytes(): number {
    return this.offsets[this.count] as number;
  }

  time(index: number): number {
    return Number(this.bytes.toString('latin1', this.offsets[index], this.signAt(index) - 1)) || 0;
  }

  /** Only the ending of a line that was stored before its ending came. */
  isLeftover(index: number): boolean {
    return index > 0 && this.bytes[this.signAt(index - 1)] === UNENDED && !textOfLine(this.contents(index));
  }

  contents(index: number): Buffer {
    const [sign, end] = [this.signAt(index), this.offsets[index + 1] as number];
    return this.bytes.subarray(sign + 2, this.bytes[sign] === SIGNS.output ? end : end - 1);
  }

  /** A crash's text is its id in the inbox, then its headline for searches to find. */
  entry(index: number, device: string, line: number): LogEntry {
    const [sign, ms, text] = [this.bytes[this.signAt(index)], this.time(index), textOfLine(this.contents(index))];
    const time = new Date(ms).toJSON() ?? new Date(0).toJSON();
    const kind = sign === SIGNS.mark ? 'mark' : sign === SIGNS.crash ? 'crash' : 'output';
    if (kind === 'output') return { device, line, time, kind, ...readLineFacts(text, ms) };
    const level = kind === 'crash' ? 'error' : 'info';
    return { device, line, time, kind, level, text, source: null, uptime: null, deviceTime: null };
  }

  private signAt(index: number): number {
    const end = this.offsets[index + 1] as number;
    let at = this.offsets[index] as number;
    while (at < end && this.bytes[at] !== SPACE) at++;
    return at + 1;
  }
}
