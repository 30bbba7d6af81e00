import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import type { WatchEvent } from '../../../shared/model/applets.ts';
import { crashLines } from '../../../shared/model/crashes.ts';
import type { Tier } from '../../../shared/model/simulation.ts';
import type { BoardName, SideTableFormat } from '../../../shared/model/wasefire.ts';
import { targetOf, withCore } from '../core.ts';
import { fileInput } from '../input.ts';
import { describeChecks, showProgress, warnOfFindings } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { note, print, printFailure, printJsonLine, report } from '../output.ts';
import { rollOutAndReport } from '../rollout.ts';

interface Options {
  name?: string;
  symbols?: string;
  replace?: boolean;
  force?: boolean;
  watch?: boolean;
  heap?: number;
  timers?: number;
  watchdog?: number;
  type?: string;
  version?: string;
  board?: BoardName;
  sideTable?: SideTableFormat;
  dryRun?: boolean;
  parallel?: number;
  tier?: Tier;
}

function showWatched(event: WatchEvent, verb: string, json: boolean | undefined): void {
  if (json) {
    printJsonLine(event);
  } else if (event.kind === 'crash') {
    print(...crashLines(event.crash));
  } else if (event.kind === 'failed') {
    printFailure(event.error, false);
  } else {
    warnOfFindings(event.report);
    print(...describeChecks(verb, event));
  }
  if (event.kind !== 'crash') note('Waiting for a rebuild. Ctrl-C stops.');
}

export default async function install(invocation: Invocation<Options, [string]>): Promise<void> {
  const {
    operands: [file],
    options,
    signal,
  } = invocation;
  const { name, force, heap, timers, watchdog: watchdogMs, type, version, board, sideTable, dryRun, tier } = options;
  const input = {
    ...targetOf(invocation),
    module: await fileInput(file, LIMITS.moduleBytes, signal),
    symbols: options.symbols ? await fileInput(options.symbols, LIMITS.moduleBytes, signal) : undefined,
    name,
    force,
    replace: options.replace || force,
    dryRun,
    options: { type, heap, timers, watchdogMs, version, board, sideTable, tier },
  };
  const verb = dryRun ? 'Tried' : 'Installed';
  if (options.watch && invocation.devices.length > 1)
    throw new DockError('bad-usage', '--watch takes one device.', 'Run it once for each.');
  await withCore(invocation, async (api) => {
    if (options.watch)
      return void (await api('applets.reinstall', input, {
        onEvent: (event) => showWatched(event, verb, options.json),
      }));
    if (invocation.devices.length > 1)
      return rollOutAndReport(
        invocation,
        (device) => api('applets.install', { ...input, device }),
        (result) => describeChecks(verb, result).join(' '),
      );
    const result = await api('applets.install', input, { onEvent: showProgress(signal) });
    report(options.json, result, () => describeChecks(verb, result));
  });
}
