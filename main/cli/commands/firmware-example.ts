import { existsSync } from 'node:fs';
import { DockError } from '../../../shared/errors.ts';
import { writeAtomically } from '../../store/files.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function writeExample(invocation: Invocation<unknown, [string | undefined]>): Promise<void> {
  const { name, bytes } = await withCore(invocation, (api) => api('firmware.example', targetOf(invocation)));
  const path = invocation.operands[0] ?? name;
  if (existsSync(path)) throw new DockError('already-exists', `${path} already exists.`, 'Give another name.');
  writeAtomically(path, bytes);
  report(invocation.options.json, { path }, () => [`Wrote ${path}.`]);
}
