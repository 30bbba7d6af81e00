import { concatBytes, parseHex, toUtf8 } from '../../../shared/bytes.ts';
import { LINE_ENDINGS, type LineEnding } from '../../../shared/model/logs.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function send(
  invocation: Invocation<{ ending?: LineEnding; hex?: boolean }, [string[]]>,
): Promise<void> {
  const { hex, ending = hex ? 'none' : 'lf', json } = invocation.options;
  const text = invocation.operands[0].join(' ');
  const bytes = concatBytes([hex ? parseHex(text) : toUtf8(text), toUtf8(LINE_ENDINGS[ending])]);
  report(json, await withCore(invocation, (api) => api('console.send', { ...targetOf(invocation), bytes })), () => []);
}
