import type { Api } from '../../../shared/api.ts';
import { toErrorData } from '../../../shared/errors.ts';
import type { Crash } from '../../../shared/model/crashes.ts';
import { culprit } from '../../../shared/model/traces.ts';
import { LINE_BREAK } from '../../../shared/text.ts';
import { dateAndTime } from '../../../shared/units.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { crashLines, note, report, warn } from '../output.ts';

const CONTEXT_LINES = 4;

interface Excerpt {
  file: string;
  line: number;
  lines: { line: number; text: string }[];
}

/** Null, with the reason on stderr, if the source cannot be had: the stack is worth showing without it. */
async function excerptOf(api: Api, { trace }: Crash): Promise<Excerpt | null> {
  const { file, line } = culprit(trace)?.location ?? {};
  if (!trace.build || !file || !line) return null;
  try {
    const { text, newerThanBuild } = await api('sources.read', { build: trace.build.id, file });
    if (newerThanBuild) warn(`${file} has changed since this build was kept, so its lines may have moved.`);
    const lines = text.split(LINE_BREAK).map((content, index) => ({ line: index + 1, text: content }));
    return { file, line, lines: lines.slice(Math.max(0, line - 1 - CONTEXT_LINES), line + CONTEXT_LINES) };
  } catch (error) {
    const { message, hint } = toErrorData(error);
    note(`${message} ${hint}`);
    return null;
  }
}

function describe({ crash, source }: { crash: Crash; source: Excerpt | null }): string[] {
  const request = crash.request === null ? '' : `, handling ${crash.request}`;
  const excerpt = source?.lines.map(
    ({ line, text }) => `${line === source.line ? '>' : ' '} ${String(line).padStart(4)} | ${text}`,
  );
  return [
    `Crash ${crash.id} on ${crash.device} at ${dateAndTime(crash.time)}${request}`,
    ...crashLines(crash),
    ...(excerpt ? ['', ...excerpt] : []),
  ];
}

export default function showCrash(invocation: Invocation<unknown, [number]>): Promise<void> {
  return withCore(invocation, async (api) => {
    const crash = await api('crashes.get', { id: invocation.operands[0] });
    report(invocation.options.json, { crash, source: await excerptOf(api, crash) }, describe);
  });
}
