import type { SimulatorOptions } from '../simulator/simulator.ts';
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
