/**
 * A segment is a plain file with one record to a line: `TIME KIND BYTES`. TIME is milliseconds since 1970, KIND is one
 * character, and BYTES are as the device sent them. A record that a crash cut short has no line feed, and is ignored.
 */
import type { LineFacts, LogEntry } from '../../shared/model/logs.ts';
import { readLineFacts } from './line-facts.ts';
import { textOfLine, textOfLineIn } from './line-splitter.ts';

export type EntryKind = LogEntry['kind'];

const LINE_FEED = 0x0a;
const SPACE = 0x20;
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

export type FactReader = (line: string, arrivedAt: number) => LineFacts;

/** The whole records in a segment's bytes. */
export class Records {
  /** Where each starts, and then where the last one ends. */
  private readonly offsets = [0];
  /** The lines of one read of a port share their time, so the last one that was parsed is kept. */
  private lastTime = { start: 0, length: 0, ms: 0, iso: '' };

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
    return this.timeOf(index).ms;
  }

  /** Only the ending of a line that was stored before its ending came. */
  isLeftover(index: number): boolean {
    return index > 0 && this.bytes[this.signAt(index - 1)] === UNENDED && !textOfLine(this.contents(index));
  }

  contents(index: number): Buffer {
    const sign = this.signAt(index);
    const end = this.offsets[index + 1] as number;
    return this.bytes.subarray(sign + 2, this.bytes[sign] === SIGNS.output ? end : end - 1);
  }

  /** A crash's text is its id in the inbox, then its headline for searches to find. */
  entry(index: number, device: string, line: number, readFacts: FactReader = readLineFacts): LogEntry {
    const signAt = this.signAt(index);
    const sign = this.bytes[signAt];
    const { ms, iso: time } = this.timeOf(index);
    const text = textOfLineIn(this.bytes, signAt + 2, this.offsets[index + 1] as number);
    const kind = sign === SIGNS.mark ? 'mark' : sign === SIGNS.crash ? 'crash' : 'output';
    if (kind === 'output') return { device, line, time, kind, ...readFacts(text, ms) };
    const level = kind === 'crash' ? 'error' : 'info';
    return { device, line, time, kind, level, text, source: null, uptime: null, deviceTime: null };
  }

  private timeOf(index: number): { ms: number; iso: string } {
    const { bytes, lastTime } = this;
    const start = this.offsets[index] as number;
    let same = 0;
    while (same < lastTime.length && bytes[start + same] === bytes[lastTime.start + same]) same++;
    if (same > 0 && same === lastTime.length) return lastTime;
    const signAt = this.signAt(index);
    const ms = Number(bytes.toString('latin1', start, signAt - 1)) || 0;
    const iso = new Date(ms).toJSON() ?? new Date(0).toJSON();
    this.lastTime = { start, length: signAt - start, ms, iso };
    return this.lastTime;
  }

  private signAt(index: number): number {
    const end = this.offsets[index + 1] as number;
    let at = this.offsets[index] as number;
    while (at < end && this.bytes[at] !== SPACE) at++;
    return at + 1;
  }
}
