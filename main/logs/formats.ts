/** A log as text for a terminal or a file. Whatever a device printed stays text in each. */
import { numericFields } from '../../shared/log-values.ts';
import { crashLines } from '../../shared/model/crashes.ts';
import type { LogEntry, LogFormat } from '../../shared/model/logs.ts';
import type { LogStyle } from '../../shared/schemas.ts';
import { hexDump, printable, printableInColour, toJson } from '../../shared/text.ts';
import { clockTime } from '../../shared/units.ts';

const HEADINGS: Partial<Record<LogFormat, string>> = {
  csv: 'time,device,line,kind,level,source,device_time,uptime,text\r\n',
  values: 'time,device,field,value\r\n',
};
const DIM = 2;
const RED = 31;

export function plainText({ crash, text }: LogEntry): string {
  return printable(crash ? crashLines(crash).join('\n') : text);
}

/** A spreadsheet takes a cell that starts with one of these signs for a formula, even in quotes. */
function csvCell(value: string | number | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = printable(value).replace(/^(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|\t)/, "'");
  return /[^\w.:-]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvRow(...cells: (string | number | null)[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}

function asText(entry: LogEntry, { timestamps, terminal, colour, marks, devices }: LogStyle): string {
  const { time, device, kind, text, hex, crash } = entry;
  if (kind === 'mark' && !marks) return '';
  const paint = (code: number, part: string): string =>
    colour && terminal && part ? `\x1b[${code}m${part}\x1b[0m` : part;
  const stamp = timestamps ? `${terminal ? clockTime(time) : time} ` : '';
  const prefix = paint(DIM, stamp + (devices ? `${printable(device)} | ` : ''));
  if (hex !== undefined)
    return hexDump(hex)
      .map((row) => `${prefix}${row}\n`)
      .join('');
  if (kind === 'mark') return `${prefix}${paint(DIM, `--- ${printable(text)} ---`)}\n`;
  if (crash) return `${prefix}${paint(RED, plainText(entry))}\n`;
  return `${prefix}${colour ? printableInColour(text, terminal) : printable(text)}\n`;
}

const FORMATTERS: Record<LogFormat, (entry: LogEntry, style: LogStyle) => string> = {
  text: asText,
  jsonl: ({ found: _, ...entry }) => `${toJson(entry)}\n`,
  csv(entry) {
    const { time, device, line, kind, level, source, deviceTime, uptime, hex } = entry;
    return csvRow(time, device, line, kind, level, source, deviceTime, uptime, hex ?? plainText(entry));
  },
  values: ({ time, device, kind, text }) =>
    (kind === 'output' ? numericFields(text) : []).map((field) => csvRow(time, device, ...field)).join(''),
};

export function formatEntries(entries: readonly LogEntry[], style: LogStyle): string {
  const { format, heading } = style;
  return (heading ? (HEADINGS[format] ?? '') : '') + entries.map((entry) => FORMATTERS[format](entry, style)).join('');
}
