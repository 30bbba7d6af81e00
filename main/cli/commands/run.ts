import { untilAborted } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import type { Platform } from '../../../shared/model/devices.ts';
import type { Trace } from '../../../shared/model/traces.ts';
import { DEFAULT_BOARD } from '../../../shared/model/wasefire.ts';
import { plural } from '../../../shared/units.ts';
import type { JudgeFor } from '../../app/analysis/judge.ts';
import { type Prepared, prepareModule, refuseIfBlocked } from '../../app/analysis/prepare.ts';
import { openRunner } from '../../app/runner.ts';
import type { ClockKind } from '../../simulator/scheduler/clock.ts';
import { type Simulator, startSimulator } from '../../simulator/simulator.ts';
import { decodeTrace, undecoded } from '../../symbols/decode.ts';
import type { RawTrace } from '../../symbols/traces/raw-trace.ts';
import { printConsole } from '../console-printer.ts';
import { fileInput } from '../input.ts';
import { warnOfFindings } from '../install-progress.ts';
import type { Invocation } from '../invocation.ts';
import { type SimulatorFlags, settingsOf } from '../simulator-flags.ts';

interface Options extends SimulatorFlags {
  seed: number;
  symbols?: string;
  for?: number;
  clock: ClockKind;
  heap?: number;
  force?: boolean;
  verbose?: boolean;
}

type Run = Invocation<Options, [string[]]>;

const DEFAULT_VIRTUAL_MS = 60_000;

/** By applet name. All are checked before any runs, and the first one decides the platform. */
async function prepareAll({ operands: [files], options, signal }: Run): Promise<[Platform, Map<string, Prepared>]> {
  const applets = new Map<string, Prepared>();
  const symbols = options.symbols ? await fileInput(options.symbols, LIMITS.moduleBytes, signal) : undefined;
  const target: JudgeFor = {
    platform: options.board ? 'wasefire' : null,
    board: options.board ?? DEFAULT_BOARD,
    memoryBytes: options.maxMemory,
  };
  for (const file of files) {
    const prepared = prepareModule({ module: await fileInput(file, LIMITS.moduleBytes, signal), symbols }, target);
    const { report, defaultName } = prepared;
    target.platform = report.platform;
    if (report.kind !== 'wasm')
      throw new DockError(
        'unsuitable-module',
        `${file} is precompiled for a device.`,
        'The simulator needs the .wasm.',
      );
    if (files.length > 1 && (symbols || report.platform === 'wasefire')) {
      const reason = symbols ? '--symbols is for one applet.' : 'A Wasefire device holds one applet.';
      throw new DockError('bad-usage', reason, 'Run them one at a time.');
    }
    if (!options.force) refuseIfBlocked(report);
    // That a build has no lines is said under its stack, if it comes to that.
    warnOfFindings({ ...report, findings: report.findings.filter(({ code }) => code !== 'no-debug-info') });
    applets.set(applets.has(defaultName) ? `${defaultName}-${applets.size + 1}` : defaultName, prepared);
  }
  return [target.platform ?? 'wamr', applets];
}

function decoderFor(applets: Map<string, Prepared>): (raw: RawTrace) => Trace {
  const decoders = new Map<string | null, (raw: RawTrace) => Trace>();
  for (const [name, { debugBuild, sentCodeStart }] of applets) {
    if (!debugBuild || sentCodeStart === null) continue;
    const { symbols } = debugBuild;
    decoders.set(name, (raw) => decodeTrace(raw, symbols, { codeShift: sentCodeStart - symbols.codeStart }));
  }
  return (raw) =>
    decoders.get(raw.origin.applet)?.(raw) ?? undecoded(raw, 'It is not known which applet this is from.');
}

async function drive(simulator: Simulator, applets: Map<string, Prepared>, { options, signal }: Run): Promise<void> {
  const runner = await openRunner(simulator, options.heap);
  const forMs = options.for ?? (options.clock === 'virtual' ? DEFAULT_VIRTUAL_MS : null);
  try {
    for (const [name, { sent }] of applets) await runner.install(name, sent, signal);
    await Promise.race([simulator.control('clock.run', { forMs }), untilAborted(signal)]);
    for (const name of applets.keys()) await runner.uninstall(name);
  } finally {
    await runner.close();
  }
}

export default async function run(invocation: Run): Promise<void> {
  const { options } = invocation;
  const [platform, applets] = await prepareAll(invocation);
  const { clock, verbose = false, json, seed } = options;
  const simulator = await startSimulator({
    ...settingsOf(platform, options),
    clock,
    held: true,
    verbose,
    mirrorBoard: verbose,
    seed,
  });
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
  if (printer.startFailure !== null)
    throw new DockError(
      'start-failed',
      `The applet did not start: ${printer.startFailure}.`,
      '`wasmdock inspect` says what to change.',
    );
  if (printer.crashes === 0) return;
  throw new DockError(
    'applet-crashed',
    `The run had ${plural(printer.crashes, 'crash', 'crashes')}.`,
    'Each stack is in the output.',
  );
}
