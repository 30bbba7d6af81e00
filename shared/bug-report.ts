/** What a bug report needs, as Markdown. It holds no device's log and no source text, unless those are asked for. */
import type { Api } from './api.ts';
import { toErrorData } from './errors.ts';
import { crashMarkdown, fenceFor } from './model/crash-report.ts';
import type { Device, Installation } from './model/devices.ts';
import { culprit } from './model/traces.ts';
import { LINE_BREAK, printable } from './text.ts';

const LOG_LINES = 200;
const CRASHES = 3;
const SOURCE_LINES = 10;

export interface ReportChoices {
  withLogs?: boolean | undefined;
  withSources?: boolean | undefined;
}

/** The fence is longer than any in the text, which so stays text. */
function fenced(text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}\n${printable(text).trimEnd() || '(none)'}\n${fence}`;
}

/** A report is needed most when something fails, so a part that does says why, and the rest goes on. */
async function section(title: string, gather: () => string | Promise<string>): Promise<string> {
  try {
    return `## ${title}\n\n${await gather()}`;
  } catch (error) {
    return `## ${title}\n\nThis could not be gathered:\n\n${fenced(toErrorData(error).message)}`;
  }
}

/** A command's arguments can hold a password. */
function withoutArguments(text: string): string {
  return text.replace(/(console\+exec:\/\/\S+) .*/, '$1 …');
}

function describeDevice({ name, platform, simulated, links }: Device): string[] {
  const kind = `${simulated ? 'simulated ' : ''}${platform ?? 'no applet link'}`;
  const linkLines = links.map(({ role, status, address }) => withoutArguments(`  ${role} ${status} ${address ?? ''}`));
  return [`${withoutArguments(name)}: ${kind}`, ...linkLines];
}

async function checks(api: Api): Promise<string> {
  const { checks } = await api('doctor', {});
  return fenced(checks.map(({ status, subject, message }) => `${status} ${subject}: ${message}`).join('\n'));
}

async function devices(api: Api): Promise<string> {
  const { devices } = await api('devices.list', {});
  return fenced(devices.flatMap(describeDevice).join('\n'));
}

async function logs(api: Api): Promise<string> {
  const { devices } = await api('devices.list', {});
  const style = { format: 'text', timestamps: true, marks: true, devices: true } as const;
  const pages = devices.map(({ name }) =>
    api('logs.print', { devices: [name], backward: true, limit: LOG_LINES, style }),
  );
  return fenced((await Promise.all(pages)).map(({ text }) => text).join(''));
}

async function crashWithSource(api: Api, id: number): Promise<string> {
  const { crash } = await api('crashes.get', { id });
  const { trace } = crash;
  const stack = crashMarkdown({ trace, applet: crash.applet });
  const { file, line } = culprit(trace)?.location ?? {};
  if (!trace.build || !file || !line) return stack;
  const source = await api('sources.read', { build: trace.build.id, file, servers: '' }).catch(() => null);
  if (!source) return stack;
  const numbered = source.text.split(LINE_BREAK).map((text, index) => `${index + 1} | ${text}`);
  const around = numbered.slice(Math.max(0, line - 1 - SOURCE_LINES), line + SOURCE_LINES);
  return `${stack}\n\n${fenced(around.join('\n'))}`;
}

async function sources(api: Api): Promise<string> {
  const { crashes } = await api('crashes.list', {});
  const reports = await Promise.all(crashes.slice(0, CRASHES).map(({ id }) => crashWithSource(api, id)));
  return reports.join('\n\n') || 'There are none.';
}

export async function gatherBugReport(api: Api, installation: Installation, choices: ReportChoices): Promise<string> {
  const { facts, bugLog, userFolder } = installation;
  const sections = [
    '# wasmdock report',
    await section('Installation', () => fenced(facts.map((fact) => fact.join(': ')).join('\n'))),
    await section('Checks', () => checks(api)),
    await section('Devices', () => devices(api)),
    await section('Settings', async () => fenced(JSON.stringify(await api('settings.get', {}), null, 2))),
    await section('Internal errors', () => fenced(bugLog)),
  ];
  if (choices.withLogs) sections.push(await section('The end of each log', () => logs(api)));
  if (choices.withSources) sections.push(await section('The latest crashes', () => sources(api)));
  const report = sections.join('\n\n');
  // The path of a user's own folder has their name in it. JSON doubles the backslashes of Windows.
  const spellings = [userFolder, userFolder.replaceAll('\\', '\\\\')].filter((path) => path.length > 1);
  return spellings.reduce((text, path) => text.replaceAll(path, '~'), report);
}
