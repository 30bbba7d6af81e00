import { formatBytes } from '../../../shared/units.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report, table } from '../output.ts';

export default async function showHeaps(invocation: Invocation): Promise<void> {
  const { device } = targetOf(invocation);
  const result = await withCore(invocation, (api) => api('board.memory', { device }));
  report(invocation.options.json, result, ({ applets }) =>
    table(
      ['APPLET', 'MODE', 'MEMORY', 'HEAP', 'USED', 'PEAK', 'LARGEST FREE', 'BLOCKS'],
      applets.map(({ name, tier, memoryBytes, heap }) => [
        ...[name, tier, formatBytes(memoryBytes)],
        ...(heap
          ? [...[heap.capacity, heap.used, heap.peak, heap.largestFree].map(formatBytes), String(heap.blocks)]
          : ['its own']),
      ]),
    ),
  );
}
