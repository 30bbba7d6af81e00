import { messageOf } from '../../shared/errors.ts';
import { crashHeadline, crashLines, heapFindingOf } from '../../shared/model/crashes.ts';
import { printable, printableInColour, toJson } from '../../shared/text.ts';
import type { ConsoleListener } from '../scenarios/console-watcher.ts';
import { paint, stream, warn } from './output.ts';

/** Prints the console of a simulated device that this command started, with each crash decoded after its trace. */
export function consolePrinter(json: boolean | undefined, decode: ConsoleListener['decode']): ConsoleListener {
  const format = (text: string): string =>
    json ? toJson({ kind: 'output', text }) : printableInColour(text, process.stdout.isTTY);
  return {
    decode,
    onLines: (lines) => stream(`${lines.map(format).join('\n')}\n`),
    onCrash(crash) {
      const isWarning = heapFindingOf(crash.trace) === 'warning';
      const text = paint(isWarning ? 'yellow' : 'red', printable(crashLines(crash).join('\n')));
      return stream(
        `${json ? toJson({ kind: isWarning ? 'warning' : 'crash', text: crashHeadline(crash), crash }) : text}\n`,
      );
    },
    onFailure: (error) => warn(messageOf(error)),
  };
}
