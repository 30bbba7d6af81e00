import type { Api } from '../../../shared/api.ts';
import { formatPlace, placeOf } from '../../../shared/editors.ts';
import { toErrorData } from '../../../shared/errors.ts';
import { crashFacts, crashMarkdown } from '../../../shared/model/crash-report.ts';
import type { Crash, Occurrence } from '../../../shared/model/crashes.ts';
import { crashLines } from '../../../shared/model/crashes.ts';
import { culprit } from '../../../shared/model/traces.ts';
import { LINE_BREAK } from '../../../shared/text.ts';
import { checkOnDisk, openInEditor } from '../../crashes/editor.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, warn, warnOf } from '../output.ts';

const CONTEXT_LINES = 4;
const OTHERS_NAMED = 10;

interface Excerpt {
  file: string;
  /** Null unless it was read from disk. */
  path: string | null;
  line: number;
  lines: { line: number; text: string }[];
}

/** Null, with the reason on stderr, if the source cannot be had: the stack is worth showing without it. */
async function excerptOf(api: Api, { trace }: Crash): Promise<Excerpt | null> {
  const { file, line } = culprit(trace)?.location ?? {};
  if (!trace.build || !file || !line) return null;
  try {
    const { text, path, newerThanBuild } = await api('sources.read', {
      build: trace.build.id,
      file,
      servers: process.env.DEBUGINFOD_URLS ?? '',
    });
    if (newerThanBuild) warn(`${file} has changed since this build was kept, so its lines may have moved.`);
    const lines = text.split(LINE_BREAK).map((content, index) => ({ line: index + 1, text: content }));
    return { file, path, line, lines: lines.slice(Math.max(0, line - 1 - CONTEXT_LINES), line + CONTEXT_LINES) };
  } catch (error) {
    const { message, hint } = toErrorData(error);
    note(`${message} ${hint}`);
    return null;
  }
}

interface Shown {
  crash: Crash;
  source: Excerpt | null;
  occurrences: Occurrence[];
  count: number;
}

function describe({ crash, source, occurrences, count }: Shown, full: boolean | undefined): string[] {
  const others = occurrences.map(({ id }) => id).filter((id) => id !== crash.id);
  const unnamed = count - 1 - OTHERS_NAMED;
  const excerpt = source?.lines.map(
    ({ line, text }) => `${line === source.line ? '>' : ' '} ${String(line).padStart(4)} | ${text}`,
  );
  return [
    `Crash ${crash.id}`,
    ...crashFacts(crash).map(([label, value]) => `  ${label}: ${value}`),
    ...(others.length > 0
      ? [
          `  Like it: ${others.slice(0, OTHERS_NAMED).join(', ')}${unnamed > 0 ? ` and ${unnamed.toLocaleString('en')} more` : ''}`,
        ]
      : []),
    ...(crash.logBefore.length > 0 ? ['', 'The log before it:', ...crash.logBefore.map((line) => `  ${line}`)] : []),
    '',
    ...crashLines(crash, full ? 'whole' : 'folded'),
    ...(excerpt ? ['', ...excerpt] : []),
  ];
}

/** An editor that does not open is a warning: the crash is still worth showing. */
async function openSource(api: Api, { crash, source }: Shown): Promise<void> {
  const column = culprit(crash.trace)?.location.column ?? null;
  const place = placeOf(checkOnDisk(source?.path), source?.line ?? null, column);
  const { editor } = await api('settings.get', {});
  note(`Opening ${formatPlace(place)}`);
  await openInEditor(editor, place).catch((error) => warnOf(toErrorData(error)));
}

export default function showCrash(
  invocation: Invocation<{ full?: boolean; markdown?: boolean; open?: boolean }, [number]>,
): Promise<void> {
  const { json, full, markdown, open } = invocation.options;
  return withCore(invocation, async (api) => {
    const found = await api('crashes.get', { id: invocation.operands[0] });
    const shown = { ...found, source: await excerptOf(api, found.crash) };
    if (open) await openSource(api, shown);
    report(json, shown, () => (markdown ? [crashMarkdown(shown.crash)] : describe(shown, full)));
  });
}
