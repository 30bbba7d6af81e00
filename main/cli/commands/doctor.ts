import type { Diagnosis } from '../../../shared/model/devices.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

function describe({ subject, status, message, fix }: Diagnosis): string[] {
  return [`${status.padEnd(8)} ${subject}: ${message}`, ...(fix ? [`${' '.repeat(9)}${fix}`] : [])];
}

function describeRepairs(repairs: string[]): string[] {
  return [...(repairs.length > 0 ? repairs : ['There was nothing to repair.']), ''];
}

export default async function doctor(invocation: Invocation<{ repair?: boolean }>): Promise<void> {
  const { json, repair } = invocation.options;
  const result = await withCore(invocation, (api) => api('doctor', { ...targetOf(invocation), repair }));
  report(json, result, ({ checks, repairs }) => [
    ...(repair ? describeRepairs(repairs) : []),
    ...checks.flatMap(describe),
  ]);
  if (result.checks.some(({ status }) => status === 'problem')) process.exitCode = 1;
}
