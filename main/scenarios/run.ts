/** Applets on a fresh simulated device, from install to uninstall: for a time, or through a scenario. */

import { untilAborted } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { MAX_TIMER_MS } from '../../shared/limits.ts';
import type { BoardState } from '../../shared/model/board.ts';
import { crashHeadline, heapFindingOf } from '../../shared/model/crashes.ts';
import type { RunCrash, ScenarioResult, StepResult } from '../../shared/model/scenarios.ts';
import type { Timeline } from '../../shared/model/timeline.ts';
import { simulatedDeviceOf } from '../../shared/platforms/registry.ts';
import { TrappedAtInstall } from '../../shared/trapped-at-install.ts';
import { plural } from '../../shared/units.ts';
import type { SteppedDriver } from '../platforms/driver.ts';
import { PLATFORM_SUPPORT } from '../platforms/registry.ts';
import { START_FAILED } from '../simulator/console-lines.ts';
import { type Simulator, startSimulator } from '../simulator/simulator.ts';
import { openLink } from '../transports/open.ts';
import { type ConsoleListener, watchConsole } from './console-watcher.ts';
import { Observations } from './observations.ts';
import { Player } from './player.ts';
import type { RunPlan } from './run-plan.ts';
import type { Scenario } from './scenario.ts';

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

/** A crash says more than the expectation that failed because of it. `quoted` is one that it has named already. */
function conclude(
  scenario: Scenario,
  played: StepResult[],
  ending: Ending,
  quoted: RunCrash | null,
): [StepResult[], DockError | null] {
  const failure = failureOf(ending);
  const failed = played.find(({ status }) => status === 'failed');
  const crash = failure?.code === 'applet-crashed' ? ending.crashes[0] : undefined;
  const problem = crash ? `${crashHeadline(crash)}.` : (failure?.message ?? null);
  const isSaid = crash === quoted;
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

/** The watchdog bounds every wait on the device, except that for a reader who has paused the console. */
async function openDriver(simulator: Simulator, { settings, signal }: RunPlan): Promise<SteppedDriver> {
  const { platform } = simulatedDeviceOf(settings.platform);
  const { openClient, step } = await PLATFORM_SUPPORT[platform].loadDriver();
  const [{ endpoint }] = simulator.addresses;
  const wait = { timeoutMs: MAX_TIMER_MS };
  return step(async () => openClient(await openLink(endpoint, wait), endpoint), { ...wait, signal });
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
  let played: StepResult[] = [];
  let timeline: Timeline = { events: [], now: 0, forgotten: 0 };
  try {
    const driver = await openDriver(simulator, plan);
    const player = new Player({ control, driver, watcher, seen, plan });
    try {
      if (scenario) played = await player.play(scenario);
      else for (const name of applets.keys()) await player.install(name);
      if (!scenario || forMs)
        await Promise.race([control('clock.run', { forMs, orUntil: 'idle' }), untilAborted(signal)]);
      if (!seen.exitWasExpected) ending.exitCode = (await control('board.act', null)).exitCode;
      for (const name of player.installed) await driver.uninstall(name);
    } catch (error) {
      // A trap in a start function fails the install, and is a crash like any other.
      if (!(error instanceof TrappedAtInstall)) throw error;
    } finally {
      await driver.close();
    }
    ending.mock = (await control('board.act', null)).mock;
    timeline = await control('board.timeline', {});
  } finally {
    await simulator.stop();
    await watcher.done;
  }
  if (!scenario) return { failure: failureOf(ending), scenario: null, timeline };
  const [steps, failure] = conclude(scenario, played, ending, seen.quotedCrash);
  const { name, file } = scenario;
  const deviceMs = Math.floor(timeline.now / 1000);
  return {
    failure,
    timeline,
    scenario: { name, file, passed: !failure, steps, crashes: seen.crashes, deviceMs, log: seen.lastLines },
  };
}
