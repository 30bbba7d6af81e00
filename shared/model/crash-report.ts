import { printable } from '../text.ts';
import { dateAndTime } from '../units.ts';
import { type Crash, crashHeadline, describeMatch } from './crashes.ts';
import { formatStack } from './traces.ts';

/** A pasted trace has only its `trace`. */
export type Reportable = Partial<Crash> & Pick<Crash, 'trace'>;

/** Longer than any run of backticks inside, so that no text can end the code early. */
export function fenceFor(text: string, shortest: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), shortest));
}

function inline(text: string): string {
  const plain = printable(text).replaceAll('\n', ' ');
  const fence = fenceFor(text, 1);
  return fence.length > 1 ? `${fence} ${plain} ${fence}` : fence + plain + fence;
}

function block(lines: string[]): string {
  const text = printable(lines.join('\n'));
  return [`${fenceFor(text, 3)}text`, text, fenceFor(text, 3)].join('\n');
}

/** Those that are known, by label. */
export function crashFacts({ device, version, request, time, trace }: Reportable): [label: string, value: string][] {
  const facts = {
    Device: device,
    Version: version,
    Request: request,
    Time: time && dateAndTime(time),
    Build: trace.build && describeMatch(trace.build),
  };
  return Object.entries(facts).filter((fact): fact is [string, string] => Boolean(fact[1]));
}

/** For an issue tracker. Whatever a device or a build said is set as code, so that it cannot become markup. */
export function crashMarkdown(crash: Reportable): string {
  const { applet = null, trace, logBefore = [] } = crash;
  return [
    `### ${inline(crashHeadline({ applet, trace }))}`,
    crashFacts(crash)
      .map(([label, value]) => `- ${label}: ${inline(value)}`)
      .join('\n'),
    block([...formatStack(trace), ...trace.warnings.map((warning) => `  note: ${warning}`)]),
    ...(logBefore.length > 0 ? ['The log before it:', block(logBefore)] : []),
  ]
    .filter(Boolean)
    .join('\n\n');
}
