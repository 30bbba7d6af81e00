/**
 * A segment is a plain file with one record to a line: `TIME KIND BYTES`. TIME is milliseconds since 1970, KIND is one
 * character, and BYTES are as the device sent them. A record that a crash cut short has no line feed, and is ignored.
 */
import type { LogEntry } from '../../shared/model/logs.ts';
import { levelOf } from './levels.ts';

export type EntryKind = LogEntry['kind'];

const KIND_SIGNS: Record<EntryKind, string> = { output: '|', mark: '-', crash: '!' };
const LINE_FEED = Uint8Array.of(0x0a);

export function encodeRecords(time: number, kind: EntryKind, lines: readonly Uint8Array[]): Uint8Array {
  const prefix = Buffer.from(`${time} ${KIND_SIGNS[kind]} `);
  return Buffer.concat(lines.flatMap((line) => [prefix, line, LINE_FEED]));
}

export function splitRecords(segment: Buffer): string[] {
  return segment.toString('utf8').split('\n').slice(0, -1);
}

export function decodeRecord(record: string, line: number): LogEntry {
  const space = record.indexOf(' ');
  const sign = record[space + 1];
  const kind = sign === KIND_SIGNS.mark ? 'mark' : sign === KIND_SIGNS.crash ? 'crash' : 'output';
  const text = record.slice(space + 3);
  const level = kind === 'output' ? levelOf(text) : kind === 'crash' ? 'error' : 'info';
  return { line, time: new Date(Number(record.slice(0, space))).toJSON() ?? new Date(0).toJSON(), kind, level, text };
}
