import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { writeAtomically } from '../../store/files.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function saveScenario(invocation: Invocation<unknown, [string]>): Promise<void> {
  const path = resolve(invocation.operands[0]);
  const { device } = targetOf(invocation);
  const { scenario, files } = await withCore(invocation, (api) =>
    api('scenarios.record', { device, fileName: basename(path) }),
  );
  writeAtomically(path, scenario.text);
  // A file of that name is most likely the one that the device was set up from.
  const added = files
    .map((file) => ({ ...file, path: join(dirname(path), file.name) }))
    .filter((file) => !existsSync(file.path));
  for (const file of added) writeAtomically(file.path, file.text);
  const result = { path, files: added.map((file) => file.path) };
  report(invocation.options.json, result, () => [
    `Wrote ${[path, ...result.files].join(' and ')}. Its first line replays it.`,
  ]);
}
