import type { Command } from 'commander';
import { LINE_ENDINGS, LOG_FORMATS, LOG_LEVELS } from '../../../shared/model/logs.ts';
import { moment, oneOf, regularExpression, wholeNumber } from '../values.ts';
import type { Declare } from './declare.ts';

export function declareLogs(program: Command, declare: Declare): void {
  const summary = "print devices' logs, merged by time and with crashes decoded; or a file's, or with - a pipe's";
  declare(program, 'logs [file]', summary, () => import('../commands/logs.ts'))
    .option('-f, --follow', 'open the console, record it and go on printing')
    .option('--since <time>', 'from a time, as in 14:30, yesterday or 2026-03-01T14:30; or from this long ago', moment)
    .option('--until <time>', 'up to a time, or up to this long ago', moment)
    .option('--level <level>', `at least this level: ${LOG_LEVELS.join(', ')}`, oneOf(LOG_LEVELS))
    .option('--source <name>', 'only lines from this module, tag, applet or syslog host')
    .option('--find <text>', 'only lines with this text, in any letter case')
    .option('--grep <pattern>', 'only lines that match a regular expression', regularExpression)
    .option('--tail <lines>', 'only the last so many', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--format <format>', `${LOG_FORMATS.join(', ')}; values are the numeric fields, as CSV`, oneOf(LOG_FORMATS))
    .option('--hex', 'give the bytes as they came')
    .option('--timestamps', 'start each line with its time, as on a terminal');
  const endings = Object.keys(LINE_ENDINGS);
  declare(program, 'send [text...]', "write a line to a device's console", () => import('../commands/send.ts'))
    .option('--ending <ending>', `${endings.join(', ')} (default: lf; none with --hex)`, oneOf(endings))
    .option('--hex', 'the text is bytes in hex');
}
