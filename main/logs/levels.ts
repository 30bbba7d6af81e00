import { LOG_LEVELS, type LogEntry, type LogLevel } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { stripEscapes } from '../../shared/text.ts';

/** The first that matches decides. WAMR's wording, Zephyr's `<err>`, and the usual `error:` and `[ERROR]`. */
const LEVEL_PATTERNS: [LogLevel, RegExp][] = [
  [
    'error',
    /Exception: |<err>|\berror(?::|\])|^App .+ (?:trapped|hung) in |^#\d{2,}(?:: 0x| \$f)|^Cannot find function|(?:app|applet|request) failed[:.]/i,
  ],
  ['warn', /<wrn>|\bwarn(?:ing)?(?::|\])/i],
  ['debug', /<dbg>|\bdebug(?::|\])|^sent \d+ bytes to host|^Wasm app process \w+ success|^App .+ got request, /i],
];

/** Levels are at the start of a line, and some patterns are not linear. */
const EXAMINED_LENGTH = 256;

export function levelOf(line: string): LogLevel {
  const text = stripEscapes(line.slice(0, EXAMINED_LENGTH));
  return LEVEL_PATTERNS.find(([, pattern]) => pattern.test(text))?.[0] ?? 'info';
}

export function matcherFor({ text, level, since }: LogFilter): (entry: LogEntry) => boolean {
  const needle = text?.toLowerCase();
  return (entry) =>
    (!level || LOG_LEVELS.indexOf(entry.level) >= LOG_LEVELS.indexOf(level)) &&
    (since === undefined || Date.parse(entry.time) >= since) &&
    (!needle || stripEscapes(entry.text).toLowerCase().includes(needle));
}
