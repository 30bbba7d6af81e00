import type { Api } from '../../../shared/api.ts';
import { Emitter, follow } from '../../../shared/async.ts';
import type { LogEntry, LogLevel } from '../../../shared/model/logs.ts';
import { printable, printableInColour, stripEscapes } from '../../../shared/text.ts';
import { clockTime, plural } from '../../../shared/units.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { crashLines, note, paint, stream, toJson } from '../output.ts';

interface Options {
  follow?: boolean;
  since?: number;
  level?: LogLevel;
  grep?: RegExp;
  timestamps?: boolean;
}

const PAGE_LINES = 4096;

function format({ time, kind, text, crash }: LogEntry, withTime: boolean): string {
  const prefix = withTime ? paint('dim', `${process.stdout.isTTY ? clockTime(time) : time} `) : '';
  if (crash) return prefix + paint('red', printable(crashLines(crash).join('\n')));
  // The prefix's own codes also end any colour that the line before left on.
  return prefix + (kind === 'mark' ? paint('dim', `--- ${printable(text)} ---`) : printableInColour(text));
}

/** Prints the log from where it last stopped. The pattern is matched here, so that a slow one holds up no one else. */
function createPrinter(api: Api, invocation: Invocation<Options>): () => Promise<number> {
  const { json, level, since, grep, timestamps } = invocation.options;
  const { device } = targetOf(invocation);
  const onTerminal = process.stdout.isTTY;
  // In a file or a pipe, the log is the device's own words and its decoded crashes.
  const wanted = ({ kind, text }: LogEntry): boolean =>
    (kind !== 'mark' || json || onTerminal) && (!grep || grep.test(stripEscapes(text)));
  let from = 0;
  return async () => {
    for (;;) {
      const page = await api(
        'logs.read',
        { device, from, limit: PAGE_LINES, filter: { level, since } },
        { signal: undefined },
      );
      if (page.first > from)
        note(`${plural(page.first - from, 'older line')} are past the log's limit, and were dropped.`);
      const lines = page.entries
        .filter(wanted)
        .map((entry) => (json ? toJson(entry) : format(entry, timestamps || onTerminal)));
      if (lines.length > 0) await stream(`${lines.join('\n')}\n`);
      from = page.scanned.end;
      if (from >= page.end || invocation.signal.aborted) return from;
    }
  };
}

async function followLog(api: Api, invocation: Invocation<Options>, printNew: () => Promise<number>): Promise<void> {
  const grew = new Emitter();
  const over = new AbortController();
  const signal = AbortSignal.any([invocation.signal, over.signal]);
  const input = { device: targetOf(invocation).device, mustConnect: true };
  const watching = api('logs.watch', input, { signal, onEvent: () => grew.emit() });
  const printing = follow(grew, 0, signal, async () => void (await printNew()));
  try {
    await Promise.race([watching, printing]);
  } finally {
    over.abort();
    await Promise.allSettled([watching, printing]);
  }
  // Closing the console delivers a last line that had no ending.
  await printNew();
}

export default function logs(invocation: Invocation<Options>): Promise<void> {
  return withCore(invocation, async (api) => {
    const printNew = createPrinter(api, invocation);
    if (invocation.options.follow) await followLog(api, invocation, printNew);
    else if ((await printNew()) === 0)
      note("Nothing is recorded yet. `wasmdock logs --follow` opens the device's console.");
  });
}
