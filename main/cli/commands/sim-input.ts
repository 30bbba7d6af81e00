import { sleep } from '../../../shared/async.ts';
import { parseBoardInput } from '../../../shared/board-input.ts';
import { holding, targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

/** A device that this command has just booted needs a moment to register its handlers, and then to act on the input. */
const REACTION_MS = 100;

export default function input(invocation: Invocation<unknown, [string[]]>): Promise<void> {
  const actions = parseBoardInput(invocation.operands[0].join(' '));
  const { device } = targetOf(invocation);
  return withCore(invocation, (api) =>
    holding(api, invocation, async () => {
      for (const action of [null, ...actions]) {
        await api('board.act', { device, action });
        await sleep(REACTION_MS);
      }
      report(invocation.options.json, await api('board.act', { device, action: null }), () => []);
    }),
  );
}
