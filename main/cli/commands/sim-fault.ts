import { describeFault, type FaultKind } from '../../../shared/model/firmware.ts';
import { withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

export default async function setFault(
  invocation: Invocation<{ after: number }, [FaultKind | 'none' | undefined]>,
): Promise<void> {
  const {
    operands: [kind],
    options: { device, after, json },
  } = invocation;
  const fault = kind === 'none' ? null : kind && { kind, after };
  const result = await withCore(invocation, (api) => api('board.fault', { device, fault }));
  report(json, result, () => [fault && !result.fault ? `Done: ${fault.kind}.` : describeFault(result.fault)]);
}
