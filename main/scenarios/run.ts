/** Applets on a fresh simulated device, from install to uninstall: for a time, or through a scenario. */
import { untilAborted } from '../../shared/async.ts';
import { DockError, hasCode } from '../../shared/errors.ts';
import type { BoardState } from '../../shared/model/board.ts';
import { crashHeadline, heapFindingOf } from '../../shared/model/crashes.ts';
import type { RunCrash, ScenarioResult, StepResult } from '../../shared/model/scenarios.ts';
import type { Timeline } from '../../shared/model/timeline.ts';
import { plural } from '../../shared/units.ts';
import { START_FAILED } from '../simulator/console-lines.ts';
import { type SimulatorOptions, startSimulator } from '../simulator/simulator.ts';
import { type ConsoleListener, watchConsole } from './console-watcher.ts';
import { Observations } from './observations.ts';
import { Player } from './player.ts';
import { openRunner } from './runner.ts';
import type { Scenario } from './scenario.ts';

export interface RunPlan {
  settings: SimulatorOptions;
  /** By name, in the order to install them. */
  applets: Map<string, Uint8Array>;
  heapOf(applet: string): number | undefined;
  /** How long to run for, or to run on for after a scenario. Null for no limit. */
  forMs: number | null;
  scenario: Scenario | null;
  /** For what there is to say of the sensors' CSV files. */
  onWarning(text: string): void;
  signal: AbortSignal;
}

export interface RunOutcome {
  /** Null if it went well. */
  failure: DockError | null;
  scenario: ScenarioResult | null;
  timeline: Timeline;
}

interface Ending extends Pick<BoardState, 'mock' | 'exitCode'> {
  /** Those that nothing expected. */
  crashes: RunCrash[];
  /** Why a Wasefire applet did not start, which its install does not tell. */
  startFailure: string | null;
}

function failureOf({ mock, crashes, startFailure, exitCode }: Ending): DockError | null {
  if (mock?.failure) return new DockError('mock-mismatch', mock.failure, 'Correct the program, or the mock.');
  if (startFailure !== null)
    return new DockError(
      'start-failed',
      `The applet did not start: ${startFailure}.`,
      '`wasmdock inspect` says what to change.',
    );
  if (crashes.length > 0) {
    const heapErrors = crashes.filter(({ trace }) => heapFindingOf(trace)).length;
    const counts = [plural(crashes.length - heapErrors, 'crash', 'crashes'), plural(heapErrors, 'heap error')];
    const message = `The run had ${counts.filter((count) => !count.startsWith('0')).join(' and ')}.`;
    return new DockError('applet-crashed', message, 'Each stack is in the output.');
  }
  return exitCode
    ? new DockError('program-failed', `The program exited with code ${exitCode}.`, 'Its output may say why.')
    : null;
}

/** A crash says more than the expectation that failed because of it. */
function conclude(scenario: Scenario, played: StepResult[], ending: Ending): [StepResult[], DockError | null] {
  const [failure, [crash], failed] = [
    failureOf(ending),
    ending.crashes,
    played.find(({ status }) => status === 'failed'),
  ];
  const problem =
    failure && (failure.code === 'applet-crashed' && crash ? `${crashHeadline(crash)}.` : failure.message);
  const isSaid = problem !== null && failed?.problem?.endsWith(problem);
  const verdict = isSaid
    ? ({ status: 'skipped', problem: null } as const)
    : ({ status: failure ? 'failed' : 'passed', problem } as const);
  const steps = [...played, { line: null, text: 'nothing else goes wrong', ...verdict } as const];
  if (!failed) return [steps, failure];
  const message = `${scenario.file}:${failed.line}: ${failed.problem}`;
  if (failure) return [steps, new DockError(failure.code, `${message} ${failure.message}`, failure.hint)];
  return [
    steps,
    new DockError('expectation-failed', message, 'If it takes time to happen, add `within: 1s` to the step.'),
  ];
}

export async function runApplets(plan: RunPlan, listener: ConsoleListener): Promise<RunOutcome> {
  const { applets, scenario, signal, forMs } = plan;
  const seen = new Observations(scenario?.checks ?? []);
  const ending: Ending = { crashes: seen.crashes, startFailure: null, mock: null, exitCode: null };
  const simulator = await startSimulator({ ...plan.settings, held: true });
  const { control } = simulator;
  for (const warning of simulator.warnings) plan.onWarning(warning);
  const observing: ConsoleListener = {
    ...listener,
    onLines(lines) {
      ending.startFailure ??= lines.find((line) => line.startsWith(START_FAILED))?.slice(START_FAILED.length) ?? null;
      if (scenario) seen.addLines(lines);
      return listener.onLines(lines);
    },
    onCrash(crash) {
      if (heapFindingOf(crash.trace) !== 'warning') seen.crashes.push(crash);
      return listener.onCrash(crash);
    },
  };
  const watcher = await watchConsole(simulator, observing, plan.settings.clock === 'real').catch(async (error) => {
    await simulator.stop();
    throw error;
  });
  let [played, timeline]: [StepResult[], Timeline] = [[], { events: [], now: 0, forgotten: 0 }];
  try {
    const runner = await openRunner(simulator, signal);
    const player = new Player({ control, runner, watcher, seen, plan });
    try {
      if (scenario) played = await player.play(scenario);
      else for (const name of applets.keys()) await player.install(name);
      if (!scenario || forMs)
        await Promise.race([control('clock.run', { forMs, orUntil: 'idle' }), untilAborted(signal)]);
      if (!seen.exitWasExpected) ending.exitCode = (await control('board.act', null)).exitCode;
      for (const name of player.installed) await runner.uninstall(name);
    } catch (error) {
      // A trap in a start function fails the install, and is a crash like any other.
      if (!hasCode(error, 'device-refused') || !error.message.includes('Exception: ')) throw error;
    } finally {
      await runner.close();
    }
    ending.mock = (await control('board.act', null)).mock;
    timeline = await control('board.timeline', {});
  } finally {
    await simulator.stop();
    await watcher.done;
  }
  if (!scenario) return { failure: failureOf(ending), scenario: null, timeline };
  const [steps, failure] = conclude(scenario, played, ending);
  const { name, file } = scenario;
  const deviceMs = Math.floor(timeline.now / 1000);
  return {
    failure,
    timeline,
    scenario: { name, file, passed: !failure, steps, crashes: seen.crashes, deviceMs, log: seen.lastLines },
  };
}
