import { type Command, Option } from 'commander';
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
  declare(devices, 'list', 'list them, as with no command', () => import('../commands/devices-list.ts'));
  declare(
    devices,
    'reset',
    "reset a board by its serial port's DTR and RTS",
    () => import('../commands/devices-reset.ts'),
  );
  declare(
    program,
    'doctor',
    'find out why a port does not open, and check the data folder',
    () => import('../commands/doctor.ts'),
  )
    .option('--repair', 'save what can be saved of a damaged data folder, and keep the originals')
    .addOption(new Option('--report', 'print what a bug report needs, as Markdown').conflicts('repair'))
    .option('--with-logs', "add the end of each device's log to the report")
    .option('--with-sources', 'add the latest crashes, with their source, to the report');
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
