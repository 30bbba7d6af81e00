import { createInterface } from 'node:readline';
import { parseHex, toUtf8 } from '../../../shared/bytes.ts';
import { holding, targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine } from '../output.ts';

/** Each line is one request, without its ending, and each answer one line. */
export default function tunnel(invocation: Invocation<{ hex?: boolean }>): Promise<void> {
  const { options, signal } = invocation;
  return withCore(invocation, (api) =>
    holding(api, invocation, async () => {
      for await (const line of createInterface({ input: process.stdin, signal })) {
        const payload = { bytes: options.hex ? parseHex(line) : toUtf8(line), as: 'raw' } as const;
        const answer = await api('applets.request', { ...targetOf(invocation), payload, tunnel: true });
        if (options.json) printJsonLine(answer);
        else print(typeof answer.payload === 'string' && !options.hex ? answer.payload.replace(/\n$/, '') : answer.hex);
      }
    }).finally(() => process.stdin.destroy()),
  );
}
