import { LIMITS } from '../../shared/limits.ts';
import type { SimulatedPlatform } from '../../shared/model/devices.ts';
import type { Simulation } from '../../shared/schemas.ts';
import type { SimulatorOptions } from '../simulator/simulator.ts';

export interface SimulatorFlags extends Omit<Simulation, 'platform'> {
  watchdog?: number;
  maxMemory?: number;
}

export function simulationOf(
  platform: SimulatedPlatform,
  { board, apiVersion, sideTable, deny, wire }: SimulatorFlags,
): Simulation {
  return { platform, board, apiVersion, sideTable, deny, wire };
}

export function settingsOf(platform: SimulatedPlatform, flags: SimulatorFlags): SimulatorOptions {
  return {
    ...simulationOf(platform, flags),
    watchdogMs: flags.watchdog ?? LIMITS.watchdogMs,
    memoryLimitBytes: flags.maxMemory ?? null,
  };
}
