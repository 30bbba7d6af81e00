import { type Command, Option } from 'commander';
import { METHODS } from '../../../shared/model/messages.ts';
import { parseTier, TIERS } from '../../../shared/model/simulation.ts';
import { BOARD_NAMES, SIDE_TABLE_FORMATS } from '../../../shared/model/wasefire.ts';
import { DEFAULT_PARALLEL } from '../../../shared/rollout.ts';
import { delay, millisecondsOrDelay, oneOf, repeated, size, wholeNumber } from '../values.ts';
import type { Declare } from './declare.ts';

export function boardOption(purpose: string): Option {
  return new Option('--board <board>', `${purpose}: ${BOARD_NAMES.join(', ')}`).argParser(oneOf(BOARD_NAMES));
}

export function sideTableOption(purpose: string): Option {
  return new Option('--side-table <format>', `${purpose}: ${SIDE_TABLE_FORMATS.join(', ')}`).argParser(
    oneOf(SIDE_TABLE_FORMATS),
  );
}

export function tierOption(purpose: string): Option {
  return new Option('--tier <mode>', `${purpose}: ${TIERS.join(', ')}`).argParser(parseTier);
}

export function parallelOption(): Option {
  return new Option(
    '--parallel <count>',
    `with several devices, how many at once after the first (default: ${DEFAULT_PARALLEL})`,
  ).argParser(wholeNumber(1, 256));
}

export function withBytes(command: Command): Command {
  return command
    .addOption(new Option('--data <text>', 'the payload, as text').conflicts(['input', 'hex']))
    .addOption(new Option('--input <file>', 'the payload from a file; - for standard input').conflicts('hex'))
    .option('--hex <bytes>', 'the payload, in hex');
}

function declareInstall(applet: Command, declare: Declare): void {
  declare(
    applet,
    'install <file>',
    'check a module, keep its symbols and install it',
    () => import('../commands/applet-install.ts'),
  )
    .option('--name <name>', "the applet's name (default: the file's stem)")
    .option('--symbols <file>', 'the unstripped build of a stripped or precompiled file')
    .option('--replace', 'WAMR: first uninstall an applet of the same name')
    .option('--watch', 'install it again after each rebuild, and print its crashes; implies --replace')
    .option('--force', 'install despite blockers; implies --replace')
    .addOption(parallelOption())
    .addOption(tierOption('on a simulated device, its running mode'))
    .option('--version <hex>', "Wasefire: the applet's version")
    .addOption(boardOption('Wasefire: check it against a board'))
    .addOption(sideTableOption('Wasefire: override the format of the side table'))
    .option('--dry-run', 'Wasefire: send it, but have the device write nothing')
    .option('--heap <size>', "WAMR: the applet's heap (device default: 8192)", size)
    .option('--timers <count>', 'WAMR: its timers, 0 for no limit (device default: 20)', wholeNumber(0, 30))
    .option('--watchdog <ms>', 'WAMR: how long a handler may run', millisecondsOrDelay)
    .option('--type <type>', 'WAMR: the module type (device default: wasm)');
}

function declareMessages(applet: Command, declare: Declare): void {
  withBytes(
    declare(
      applet,
      'request [url]',
      'send a request and print the response; only WAMR takes a URL',
      () => import('../commands/applet-request.ts'),
    ),
  )
    .alias('rpc')
    .option('-X, --method <method>', `WAMR: ${METHODS.join(', ')} (default: GET)`, oneOf(METHODS))
    .addOption(
      new Option('--attr <key:type=value>', 'WAMR: one typed attribute, as in level:int32=3; repeatable')
        .argParser(repeated)
        .conflicts(['data', 'input', 'hex', 'raw']),
    )
    .option('--raw', 'WAMR: send a JSON payload as it is, and not as attributes')
    .option('--format <number>', "WAMR: override the packet's format field", wholeNumber(0, 0xffff));
  declare(
    applet,
    'tunnel',
    'Wasefire: send each line of standard input through a tunnel',
    () => import('../commands/applet-tunnel.ts'),
  ).option('--hex', 'read and print hex');
  declare(
    applet,
    'subscribe <key>',
    'WAMR: print the events published under a key',
    () => import('../commands/applet-subscribe.ts'),
  )
    .option('--count <count>', 'stop after this many', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--for <duration>', 'stop after this long', delay);
  declare(
    applet,
    'unsubscribe <key>',
    'WAMR: end a subscription that another tool left behind',
    () => import('../commands/applet-unsubscribe.ts'),
  );
}

export function declareApplets(program: Command, declare: Declare): void {
  const applet = program.command('applet').description('install, list and talk to applets');
  declareInstall(applet, declare);
  declare(
    applet,
    'list [name]',
    'list installed applets, or query one',
    () => import('../commands/applet-list.ts'),
  ).alias('query');
  declare(applet, 'uninstall [name]', 'uninstall an applet', () => import('../commands/applet-uninstall.ts'))
    .option('--type <type>', 'WAMR: the module type (device default: wasm)')
    .option('-y, --yes', 'do not ask first, as it does on a terminal if wasmdock has no copy');
  declare(applet, 'restart [name]', 'start an applet afresh', () => import('../commands/applet-restart.ts'));
  declare(
    applet,
    'wait',
    'Wasefire: wait until the applet ends; exit code 4 if it crashed',
    () => import('../commands/applet-wait.ts'),
  );
  declareMessages(applet, declare);
  declare(
    applet,
    'simulate',
    "Wasefire: run a device's applet on the simulator, to see why it trapped",
    () => import('../commands/applet-simulate.ts'),
  );
}
