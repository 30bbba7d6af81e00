import { LIMITS } from '../../../shared/limits.ts';
import type { BoardName, SideTableFormat } from '../../../shared/model/wasefire.ts';
import { targetOf, withCore } from '../core.ts';
import { fileInput } from '../input.ts';
import { describeChecks, showProgress } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

interface Options {
  name?: string;
  symbols?: string;
  replace?: boolean;
  force?: boolean;
  heap?: number;
  timers?: number;
  watchdog?: number;
  type?: string;
  version?: string;
  board?: BoardName;
  sideTable?: SideTableFormat;
  dryRun?: boolean;
}

export default async function install(invocation: Invocation<Options, [string]>): Promise<void> {
  const {
    operands: [file],
    options,
    signal,
  } = invocation;
  const { name, force, heap, timers, watchdog: watchdogMs, type, version, board, sideTable, dryRun } = options;
  const input = {
    ...targetOf(invocation),
    module: await fileInput(file, LIMITS.moduleBytes, signal),
    symbols: options.symbols ? await fileInput(options.symbols, LIMITS.moduleBytes, signal) : undefined,
    name,
    force,
    replace: options.replace || force,
    dryRun,
    options: { type, heap, timers, watchdogMs, version, board, sideTable },
  };
  const result = await withCore(invocation, (api) => api('applets.install', input, { onEvent: showProgress(signal) }));
  report(options.json, result, () => describeChecks(dryRun ? 'Tried' : 'Installed', result));
}
