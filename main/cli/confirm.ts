import { createInterface } from 'node:readline/promises';
import { cancelled, DockError } from '../../shared/errors.ts';
import type { Invocation } from './invocation.ts';
import { standardError } from './standard-streams.ts';

/** Asks before something that cannot be undone. With nobody to ask, it needs `--yes`. */
export async function confirm(
  { options, signal }: Invocation<{ yes?: boolean }, unknown[]>,
  consequence: string,
): Promise<void> {
  if (options.yes) return;
  if (!process.stdin.isTTY)
    throw new DockError('bad-usage', `${consequence} There is no terminal to ask on.`, 'Add --yes to go ahead.');
  const terminal = createInterface({ input: process.stdin, output: standardError.stream, terminal: false });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([
    terminal.question(`${consequence} Go ahead? [y/N] `, { signal }).catch(() => ''),
    closed,
  ]);
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw cancelled();
}
