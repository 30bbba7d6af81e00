import type { Diagnosis } from '../../../shared/model/devices.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

function describe({ subject, status, message, fix }: Diagnosis): string[] {
  return [`${status.padEnd(8)} ${subject}: ${message}`, ...(fix ? [`${' '.repeat(9)}${fix}`] : [])];
}

export default async function doctor(invocation: Invocation): Promise<void> {
  const result = await withCore(invocation, (api) => api('doctor', targetOf(invocation)));
  report(invocation.options.json, result, ({ checks }) => checks.flatMap(describe));
  if (result.checks.some(({ status }) => status === 'problem')) process.exitCode = 1;
}
