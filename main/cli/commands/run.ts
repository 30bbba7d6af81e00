import { dirname, isAbsolute, join, resolve } from 'node:path';
import { DockError, EXIT_CODES } from '../../../shared/errors.ts';
import type { ScenarioResult } from '../../../shared/model/scenarios.ts';
import type { Tier } from '../../../shared/model/simulation.ts';
import { DEFAULT_BOARD } from '../../../shared/model/wasefire.ts';
import { BOARD_PLATFORM, type Platform } from '../../../shared/platforms/registry.ts';
import type { ModuleFiles } from '../../../shared/schemas.ts';
import { formatDuration, plural } from '../../../shared/units.ts';
import { prepareModule } from '../../platforms/prepare.ts';
import { mergeSettings } from '../../scenarios/device-section.ts';
import { toJunit } from '../../scenarios/junit.ts';
import { type RunOutcome, runApplets } from '../../scenarios/run.ts';
import { readScenario, type Scenario } from '../../scenarios/scenario.ts';
import type { ClockKind } from '../../simulator/scheduler/clock.ts';
import { readTextFile, writeAtomically } from '../../store/files.ts';
import { withTier } from '../../wasm/strip.ts';
import { consolePrinter } from '../console-printer.ts';
import type { Invocation } from '../invocation.ts';
import { note, printJsonLine, warn } from '../output.ts';
import { decoderFor, prepareApplets, readApplets } from '../run-applets.ts';
import { type SimulatorFlags, saveTrace, settingsOf } from '../simulator-flags.ts';

interface Options extends Omit<SimulatorFlags, 'tier'> {
  /** With no applet, it is the device's. */
  tier?: { applet: string | null; tier: Tier }[];
  symbols?: string;
  for?: number;
  clock?: ClockKind;
  heap?: number;
  force?: boolean;
  verbose?: boolean;
  scenario?: string[];
  junit?: string;
}

type Run = Invocation<Options, [string[]]>;

const DEFAULT_VIRTUAL_MS = 60_000;
const MARKS = { passed: 'ok  ', failed: 'FAIL', skipped: 'skip' };

function openScenario(path: string, platform: Platform): Scenario {
  return readScenario(readTextFile(path), platform, (name) =>
    readTextFile(isAbsolute(name) ? name : join(dirname(path), name)),
  );
}

function printResult(result: ScenarioResult, json: boolean | undefined): void {
  const { name, file, steps, passed, deviceMs } = result;
  if (json) {
    printJsonLine({ kind: 'scenario', text: `${name} ${passed ? 'passed' : 'failed'}`, result });
    return;
  }
  for (const { line, text, status, problem } of steps) {
    if (line !== null) note(`${MARKS[status]} ${file}:${line}: ${problem ?? text}`);
  }
  const met = steps.filter(({ line, status }) => line !== null && status === 'passed').length;
  note(
    `${name} ${passed ? 'passed' : 'failed'}: ${plural(met, 'expectation')} met in ${formatDuration(deviceMs)} of device time.`,
  );
}

async function runOnce(
  files: ModuleFiles[],
  platform: Platform,
  scenario: Scenario | null,
  { options, signal }: Run,
): Promise<RunOutcome> {
  const { verbose = false, tier: tiers = [], json, force } = options;
  const tierOf = (applet: string | null): Tier | undefined =>
    tiers.findLast((choice) => choice.applet === applet)?.tier;
  const settings = mergeSettings({ seed: 0 }, scenario?.device ?? {}, settingsOf({ ...options, tier: tierOf(null) }));
  // What is at the far end of a connection lives in real time.
  const clock = options.clock ?? (options.grant ? 'real' : 'virtual');
  const simulator = { extended: Boolean(settings.extensions?.length) };
  const target = { platform, board: settings.board ?? DEFAULT_BOARD, memoryBytes: options.maxMemory, simulator };
  const applets = prepareApplets(files, target, { names: scenario?.appletNames ?? [], force });
  const stray = tiers.find(({ applet }) => applet !== null && !applets.has(applet));
  if (stray)
    throw new DockError(
      'bad-usage',
      `No applet of this run is named "${stray.applet}".`,
      `They are ${[...applets.keys()].join(', ')}.`,
    );
  return runApplets(
    {
      settings: { ...settings, platform, clock, verbose, mirrorBoard: verbose },
      applets: new Map([...applets].map(([name, { sent }]) => [name, withTier(sent, tierOf(name))])),
      heapOf: () => options.heap,
      forMs: options.for ?? (clock === 'virtual' && !scenario ? DEFAULT_VIRTUAL_MS : null),
      scenario,
      onWarning: warn,
      signal,
    },
    consolePrinter(json, decoderFor(applets)),
  );
}

export default async function run(invocation: Run): Promise<void> {
  const { operands, options, signal } = invocation;
  if (options.junit && !options.scenario)
    throw new DockError('bad-usage', '--junit reports on scenarios.', 'Give one with --scenario.');
  if (options.trace && (options.scenario?.length ?? 0) > 1)
    throw new DockError('bad-usage', '--trace is for one run.', 'Give one scenario.');
  const files = await readApplets(operands[0], options.symbols, signal);
  const { platform } = prepareModule(files[0] as ModuleFiles).report;
  const outcomes: RunOutcome[] = [];
  for (const scenario of options.scenario?.map((path) => openScenario(path, platform)) ?? [null]) {
    const outcome = await runOnce(files, options.board ? BOARD_PLATFORM : platform, scenario, invocation);
    outcomes.push(outcome);
    if (outcome.scenario) printResult(outcome.scenario, options.json);
    if (options.trace) saveTrace(options.trace, outcome.timeline);
  }
  if (options.junit)
    writeAtomically(resolve(options.junit), toJunit(outcomes.flatMap(({ scenario }) => scenario ?? [])));
  const [worst] = outcomes
    .flatMap(({ failure }) => failure ?? [])
    .sort((a, b) => EXIT_CODES[b.code] - EXIT_CODES[a.code]);
  if (worst) throw worst;
}
