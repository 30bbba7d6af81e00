import { cancellable } from '../../shared/async.ts';
import { DockError, faultAt } from '../../shared/errors.ts';
import type { StepResult } from '../../shared/model/scenarios.ts';
import type { SteppedDriver } from '../platforms/driver.ts';
import type { RunLimit } from '../simulator/control.ts';
import type { Simulator } from '../simulator/simulator.ts';
import type { ConsoleWatcher } from './console-watcher.ts';
import type { Observations, Probe } from './observations.ts';
import type { RunPlan } from './run-plan.ts';
import type { Scenario, Step } from './scenario.ts';

/** How long an applet that never waits may run on after each action. */
const SETTLE_MS = 10;

interface Stage {
  control: Simulator['control'];
  driver: SteppedDriver;
  watcher: ConsoleWatcher;
  seen: Observations;
  plan: RunPlan;
}

/** Takes a held device through a scenario. It waits for each step to be over, so nothing depends on real time. */
export class Player {
  readonly installed = new Set<string>();
  private nowMs = 0;

  constructor(private readonly stage: Stage) {}

  async install(name: string, heap?: number): Promise<void> {
    const { driver, plan } = this.stage;
    await driver.install({
      applet: name,
      bytes: plan.applets.get(name) as Uint8Array,
      kind: 'wasm',
      // Wasefire's API version 8 does not tell its format. The simulator has the new one unless it is set up otherwise.
      builtFor: plan.settings.sideTable ?? 'new',
      options: { heap: heap ?? plan.heapOf(name) },
    });
    this.installed.add(name);
  }

  /** It stops at the first step that fails. */
  async play({ file, steps, checks }: Scenario): Promise<StepResult[]> {
    const { driver, seen, plan } = this.stage;
    const names = [...plan.applets.keys()];
    const lifeSteps = steps.flatMap((step) => ('applet' in step ? [step] : []));
    const unknown = lifeSteps.find(({ applet }) => !names.includes(applet));
    if (unknown)
      throw faultAt(
        file,
        unknown.line,
        `No applet of this run is named "${unknown.applet}".`,
        `They are ${names.join(', ')}.`,
      );
    for (const key of new Set(checks.flatMap(({ eventKey }) => eventKey ?? [])))
      await driver.subscribe?.(key, (body) => seen.events.push({ key, ...body }));
    for (const name of names)
      if (lifeSteps.find(({ applet }) => applet === name)?.type !== 'install') await this.install(name);
    await this.settle();

    const results: StepResult[] = [];
    let hasFailed = false;
    for (const step of steps) {
      const problem: string | null = hasFailed
        ? null
        : await this.take(step).catch((error) => this.problemOf(step, error));
      const status = hasFailed ? 'skipped' : problem === null ? 'passed' : 'failed';
      if (step.type === 'expect' || problem !== null)
        results.push({ line: step.line, text: step.text, status, problem });
      hasFailed ||= problem !== null;
    }
    return results;
  }

  private problemOf({ text }: Step, error: unknown): string {
    if (!(error instanceof DockError) || error.code === 'cancelled') throw error;
    return `Could not ${text}: ${error.message} ${error.hint}`;
  }

  /** Returns what went wrong. */
  private async take(step: Step): Promise<string | null> {
    const { control, driver } = this.stage;
    if (step.type === 'expect') return this.expect(step);
    if (step.type === 'act') {
      for (const action of step.actions) {
        await control('board.act', action);
        await this.settle();
      }
      return null;
    }
    if ('ms' in step) {
      await this.run({ forMs: Math.max(0, step.ms - (step.type === 'at' ? this.nowMs : 0)), orUntil: null });
      return null;
    }
    if (step.type === 'request') await driver.send(step.asked);
    else if (step.type === 'install') await this.install(step.applet, step.heap);
    else await driver.uninstall(step.applet).then(() => this.installed.delete(step.applet));
    await this.settle();
    return null;
  }

  private async expect({ check, withinMs, text }: Step & { type: 'expect' }): Promise<string | null> {
    const { control, seen, driver } = this.stage;
    const probe: Probe = { board: () => control('board.act', null), pixels: () => control('board.pixels', null) };
    const deadline = this.nowMs + withinMs;
    for (let isLast = withinMs === 0; ; ) {
      seen.answer = await driver.collect();
      if (seen.failure) throw seen.failure;
      seen.quotedCrash = null;
      const instead = await check.test(seen, probe);
      if (isLast || (instead === null) !== Boolean(check.isAbsence))
        return instead && `${text.replace('expect', 'Expected')}, but ${instead}.`;
      isLast =
        (await this.run({ forMs: Math.max(0, deadline - this.nowMs), orUntil: check.isAbsence ? null : 'news' })) ===
          'time' || this.nowMs > deadline;
    }
  }

  private async settle(): Promise<void> {
    await this.run({ forMs: SETTLE_MS, orUntil: 'quiet' });
  }

  private async run(order: RunLimit): Promise<string> {
    const { control, watcher, plan } = this.stage;
    const { reason, nowMs, consoleBytes } = await cancellable(control('clock.run', order), plan.signal);
    this.nowMs = nowMs;
    await watcher.caughtUp(consoleBytes);
    return reason;
  }
}
