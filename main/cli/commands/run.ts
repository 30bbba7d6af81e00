import { untilAborted } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { LIMITS, MAX_TIMER_MS } from '../../../shared/limits.ts';
import type { Trace } from '../../../shared/model/traces.ts';
import { fileStem } from '../../../shared/text.ts';
import { plural } from '../../../shared/units.ts';
import { type Prepared, prepareModule, refuseIfBlocked } from '../../app/analysis/prepare.ts';
import { WamrClient } from '../../protocols/wamr/client.ts';
import type { ClockKind } from '../../simulator/scheduler/clock.ts';
import { type Simulator, startSimulator } from '../../simulator/simulator.ts';
import { decodeTrace, undecoded } from '../../symbols/decode.ts';
import { SymbolFile } from '../../symbols/symbol-file.ts';
import type { RawTrace } from '../../symbols/traces/raw-trace.ts';
import { openLink } from '../../transports/open.ts';
import { printConsole } from '../console-printer.ts';
import { fileInput } from '../input.ts';
import { warnOfFindings } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { type LimitOptions, limitsOf } from '../simulator-limits.ts';

interface Options extends LimitOptions {
  for?: number;
  clock: ClockKind;
  heap?: number;
  force?: boolean;
  verbose?: boolean;
}

type Run = Invocation<Options, [string[]]>;

const DEFAULT_VIRTUAL_MS = 60_000;

/** By applet name. All are checked before any runs. */
async function prepareAll({ operands: [files], options, signal }: Run): Promise<Map<string, Prepared>> {
  const applets = new Map<string, Prepared>();
  for (const file of files) {
    const prepared = prepareModule({ module: await fileInput(file, LIMITS.moduleBytes, signal) });
    const { report } = prepared;
    if (report.kind === 'aot')
      throw new DockError(
        'unsuitable-module',
        `${file} is native code for a device.`,
        'The simulator needs the .wasm.',
      );
    if (!options.force) refuseIfBlocked(report);
    // That a build has no lines is said under its stack, if it comes to that.
    warnOfFindings({ ...report, findings: report.findings.filter(({ code }) => code !== 'no-debug-info') });
    const stem = fileStem(report.fileName).replaceAll('&', '_');
    applets.set(applets.has(stem) ? `${stem}-${applets.size + 1}` : stem, prepared);
  }
  return applets;
}

function decoderFor(applets: Map<string, Prepared>): (raw: RawTrace) => Trace {
  const decoders = new Map<string | null, (raw: RawTrace) => Trace>();
  for (const [name, { symbols: build, sentCodeStart }] of applets) {
    if (!build || sentCodeStart === null) continue;
    const symbols = new SymbolFile(build.module, build.sourceMap);
    decoders.set(name, (raw) => decodeTrace(raw, symbols, { codeShift: sentCodeStart - symbols.codeStart }));
  }
  return (raw) =>
    decoders.get(raw.origin.applet)?.(raw) ?? undecoded(raw, 'It is not known which applet this is from.');
}

async function drive(simulator: Simulator, applets: Map<string, Prepared>, { options, signal }: Run): Promise<void> {
  // The watchdog bounds every wait here, except that for a reader who has paused our output.
  const wait = { timeoutMs: MAX_TIMER_MS };
  const client = new WamrClient(await openLink(simulator.addresses[0].endpoint, wait));
  const forMs = options.for ?? (options.clock === 'virtual' ? DEFAULT_VIRTUAL_MS : null);
  try {
    for (const [name, { sent }] of applets)
      await client.install(name, sent, { heap: options.heap }, { ...wait, signal });
    await Promise.race([simulator.control('clock.run', { forMs }), untilAborted(signal)]);
    for (const name of applets.keys()) await client.uninstall(name, wait);
  } finally {
    await client.close();
  }
}

export default async function run(invocation: Run): Promise<void> {
  const { options } = invocation;
  const applets = await prepareAll(invocation);
  const { clock, verbose = false, json } = options;
  const simulator = await startSimulator({ platform: 'wamr', clock, held: true, verbose, ...limitsOf(options) });
  const printer = await printConsole(simulator, { json, live: clock === 'real', decode: decoderFor(applets) });
  try {
    await drive(simulator, applets, invocation);
  } catch (error) {
    // A trap in a start function fails the install, and is a crash like any other.
    if (!hasCode(error, 'device-refused') || !error.message.includes('Exception: ')) throw error;
  } finally {
    await simulator.stop();
    await printer.done;
  }
  if (printer.crashes === 0) return;
  throw new DockError(
    'applet-crashed',
    `The run had ${plural(printer.crashes, 'crash', 'crashes')}.`,
    'Each stack is in the output.',
  );
}
