import type { Command } from 'commander';
import { wholeNumber } from '../values.ts';
import { withBytes } from './applets.ts';
import type { Declare } from './declare.ts';

export function declarePlatform(program: Command, declare: Declare): void {
  const platform = program.command('platform').description('a Wasefire device itself');
  declare(platform, 'info', 'show its serial, API version and firmware', () => import('../commands/platform-info.ts'));
  declare(
    platform,
    'reboot',
    'reboot it, and wait until it is back',
    () => import('../commands/platform-reboot.ts'),
  ).option('-y, --yes', 'accepted for symmetry; a reboot loses nothing, so it does not ask');
  declare(
    platform,
    'lock',
    'make it refuse every request until it is restarted by hand',
    () => import('../commands/platform-lock.ts'),
  ).option('-y, --yes', 'do not ask first');
  declare(
    platform,
    'clear-store',
    'delete what applets have stored',
    () => import('../commands/platform-clear-store.ts'),
  )
    .argument('[min-key]', 'keep the keys below this one', wholeNumber(0, 0xffffffff), 0)
    .option('-y, --yes', 'do not ask first');
  withBytes(
    declare(
      platform,
      'rpc',
      "send a vendor request to the board's firmware",
      () => import('../commands/platform-rpc.ts'),
    ),
  );
}
