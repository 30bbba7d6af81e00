import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { withCore } from '../core.ts';
import { inputName, readAll } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { report, table } from '../output.ts';

export default async function keys(
  invocation: Invocation<unknown, [string | undefined, string | undefined]>,
): Promise<void> {
  const {
    operands: [action, key],
    options,
    signal,
  } = invocation;
  if (action && (!key || !['add', 'remove'].includes(action)))
    throw new DockError('bad-usage', 'That is not a change to the keys.', 'Write `add FILE` or `remove ID`.');
  const change =
    key && action === 'add'
      ? { add: { name: inputName(key), bytes: await readAll(key, LIMITS.firmwareBytes, signal) } }
      : { remove: key };
  const result = await withCore(invocation, (api) => api('firmware.keys', change));
  report(options.json, result, () =>
    table(
      ['ID', 'KIND'],
      result.keys.map(({ id, kind }) => [id, kind]),
    ),
  );
}
