import { existsSync } from 'node:fs';
import { DockError } from '../../shared/errors.ts';
import type { Installs } from '../devices/installs.ts';
import { flashIndexOf } from '../simulator/board/flash.ts';

/** A simulated device writes its flash at the first install. Without this, it would boot blank and say nothing. */
export function checkFlashIsThere(device: string, stateFolder: string, installs: Installs): void {
  const index = flashIndexOf(stateFolder);
  if (existsSync(index) || installs.all().length === 0) return;
  throw new DockError(
    'store-unusable',
    `${device} has lost its flash, with its applets and its store: ${index} is missing.`,
    'Put it back from a backup, or run `wasmdock doctor --repair` to start the device empty.',
  );
}
