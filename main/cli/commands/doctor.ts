import { gatherBugReport, type ReportChoices } from '../../../shared/bug-report.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Diagnosis } from '../../../shared/model/devices.ts';
import { describeInstallation } from '../../store/installation.ts';
import { homeFolder } from '../../store/paths.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { note, report } from '../output.ts';

type Doctor = Invocation<ReportChoices & { repair?: boolean; report?: boolean }>;

function describe({ subject, status, message, fix }: Diagnosis): string[] {
  return [`${status.padEnd(8)} ${subject}: ${message}`, ...(fix ? [`${' '.repeat(9)}${fix}`] : [])];
}

function describeRepairs(repairs: string[]): string[] {
  return [...(repairs.length > 0 ? repairs : ['There was nothing to repair.']), ''];
}

async function printReport(invocation: Doctor): Promise<void> {
  const { options } = invocation;
  const installation = describeInstallation(homeFolder());
  const text = await withCore(invocation, (api) => gatherBugReport(api, installation, options));
  report(options.json, { report: text }, () => [text]);
  if (!options.json) note('Nothing was sent. Read the report before you share it.');
}

export default async function doctor(invocation: Doctor): Promise<void> {
  const { json, repair, report: wantsReport, withLogs, withSources } = invocation.options;
  if (wantsReport) return printReport(invocation);
  if (withLogs || withSources)
    throw new DockError('bad-usage', '--with-logs and --with-sources add to a report.', 'Add --report.');
  const result = await withCore(invocation, (api) => api('doctor', { ...targetOf(invocation), repair }));
  report(json, result, ({ checks, repairs }) => [
    ...(repair ? describeRepairs(repairs) : []),
    ...checks.flatMap(describe),
  ]);
  if (result.checks.some(({ status }) => status === 'problem')) process.exitCode = 1;
}
