import { LIMITS } from '../../shared/limits.ts';
import type { DeviceSettings } from '../simulator/control.ts';

export interface LimitOptions {
  watchdog?: number;
  maxMemory?: number;
}

export function limitsOf({
  watchdog,
  maxMemory,
}: LimitOptions): Pick<DeviceSettings, 'watchdogMs' | 'memoryLimitBytes'> {
  return { watchdogMs: watchdog ?? LIMITS.watchdogMs, memoryLimitBytes: maxMemory ?? LIMITS.appletMemoryBytes };
}
