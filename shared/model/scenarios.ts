import type { Crash } from './crashes.ts';

/** A crash under `run`, which files nothing in the inbox. */
export type RunCrash = Pick<Crash, 'applet' | 'handler' | 'request' | 'guessed' | 'trace'>;

export interface StepResult {
  /** In the scenario's file. Null for the checks that end every run. */
  line: number | null;
  text: string;
  status: 'passed' | 'failed' | 'skipped';
  problem: string | null;
}

export interface ScenarioResult {
  name: string;
  file: string;
  passed: boolean;
  /** The expectations, and an action if it failed. */
  steps: StepResult[];
  /** Those that no step expected. */
  crashes: RunCrash[];
  deviceMs: number;
  /** The last lines of the console. */
  log: string[];
}
