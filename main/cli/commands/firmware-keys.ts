import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { describeAddedKeys } from '../../../shared/model/firmware.ts';
import { withCore } from '../core.ts';
import { inputName, readAll } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, table, warn } from '../output.ts';

export default async function keys(
  invocation: Invocation<unknown, [string | undefined, string | undefined]>,
): Promise<void> {
  const { operands, options, signal } = invocation;
  const [action, key] = operands;
  if (action && (!key || !['add', 'remove', 'rm', 'del', 'delete'].includes(action)))
    throw new DockError('bad-usage', 'That is not a change to the keys.', 'Write `add FILE` or `remove ID`.');
  const change =
    key && action === 'add'
      ? { add: { name: inputName(key), bytes: await readAll(key, LIMITS.textFileBytes, signal) } }
      : { remove: key };
  const result = await withCore(invocation, (api) => api('firmware.keys', change));
  if (result.added && !options.json) {
    result.warnings?.forEach(warn);
    note(describeAddedKeys(result.added));
  }
  report(options.json, result, () =>
    table(
      ['ID', 'KIND'],
      result.keys.map(({ id, kind }) => [id, kind]),
    ),
  );
}
