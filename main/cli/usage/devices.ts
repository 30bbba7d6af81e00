import type { Command } from 'commander';
import { wholeNumber } from '../values.ts';
import { withBytes } from './applets.ts';
import type { Declare } from './declare.ts';

export function declareDevices(program: Command, declare: Declare): void {
  const devices = declare(
    program,
    'devices',
    'list saved devices, Wasefire devices on USB, and serial ports',
    () => import('../commands/devices-list.ts'),
  )
    .option('--watch', 'connect to them all, and report each change')
    .option('--mdns', 'also ask the local network for embedded-wasm devices');
  declare(
    devices,
    'reset',
    "reset a board by its serial port's DTR and RTS",
    () => import('../commands/devices-reset.ts'),
  );
  declare(
    program,
    'doctor',
    'find out why a port does not open, and how to fix it',
    () => import('../commands/doctor.ts'),
  );
  declare(
    devices,
    'add <name> <address...>',
    'save a device, with its applet link and its console',
    () => import('../commands/devices-add.ts'),
  );
  declare(
    devices,
    'link <name> <address...>',
    "replace a device's links, and keep its log",
    () => import('../commands/devices-link.ts'),
  );
  declare(
    devices,
    'remove <name>',
    'forget a device, its log and its simulated state',
    () => import('../commands/devices-remove.ts'),
  );
}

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
