/** Prints the console of a simulated device that this command started, with each crash decoded after its trace. */
import { fromUtf8 } from '../../shared/bytes.ts';
import { messageOf } from '../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS } from '../../shared/limits.ts';
import { crashHeadline } from '../../shared/model/crashes.ts';
import type { Trace } from '../../shared/model/traces.ts';
import { printable, printableInColour } from '../../shared/text.ts';
import { ConsoleReader } from '../app/console-reader.ts';
import { START_FAILED } from '../simulator/console-lines.ts';
import type { Simulator } from '../simulator/simulator.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { openLink } from '../transports/open.ts';
import { crashLines, paint, stream, toJson, warn } from './output.ts';

export interface PrinterOptions {
  json: boolean | undefined;
  live: boolean;
  decode(raw: RawTrace): Trace | Promise<Trace>;
}

export interface ConsolePrinter {
  readonly crashes: number;
  /** Why a Wasefire applet did not start, which its install does not tell. */
  readonly startFailure: string | null;
  /** Resolves when the console has closed and all of it is printed. */
  done: Promise<void>;
}

export async function printConsole(
  simulator: Simulator,
  { json, live, decode }: PrinterOptions,
): Promise<ConsolePrinter> {
  const link = await openLink(simulator.addresses[1].endpoint, { timeoutMs: DEFAULT_TIMEOUT_MS });
  const format = (text: string): string => (json ? toJson({ kind: 'output', text }) : printableInColour(text));
  const reader = new ConsoleReader(
    {
      lines(lines) {
        const texts = lines.map((line) => fromUtf8(line));
        printer.startFailure ??=
          texts.find((text) => text.startsWith(START_FAILED))?.slice(START_FAILED.length) ?? null;
        return stream(`${texts.map(format).join('\n')}\n`);
      },
      async trace(raw) {
        printer.crashes++;
        const crash = { ...raw.origin, trace: { ...(await decode(raw)), build: null } };
        const text = paint('red', printable(crashLines(crash).join('\n')));
        await stream(`${json ? toJson({ kind: 'crash', text: crashHeadline(crash), crash }) : text}\n`);
      },
      failed: (error) => warn(messageOf(error)),
    },
    live,
  );
  const printer = { crashes: 0, startFailure: null as string | null, done: link.closed.then(() => reader.flush()) };
  link.receive(reader.write);
  return printer;
}
