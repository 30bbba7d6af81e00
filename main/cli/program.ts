/** Every command's name and flags. Scripts depend on them: add freely, but never rename. */
import { Command, Option } from 'commander';
import { version } from '../../package.json';
import { PLATFORMS } from '../../shared/model/devices.ts';
import { LOG_LEVELS } from '../../shared/model/logs.ts';
import { METHODS } from '../../shared/model/messages.ts';
import { TRACE_MODES } from '../../shared/model/traces.ts';
import type { Invocation } from './invocation.ts';
import {
  delay,
  duration,
  millisecondsOrDelay,
  moment,
  oneOf,
  regularExpression,
  repeated,
  size,
  wholeNumber,
} from './values.ts';

type Loader = () => Promise<{ default(invocation: Invocation<never, never>): Promise<void> }>;
/** Declares a command whose file is loaded only if it is the one that runs. */
type Declare = (parent: Command, usage: string, summary: string, load: Loader) => Command;

function declareDevices(program: Command, declare: Declare): void {
  const devices = declare(
    program,
    'devices',
    'list saved devices and serial ports',
    () => import('./commands/devices-list.ts'),
  ).option('--watch', 'connect to them all, and report each change');
  declare(
    devices,
    'add <name> <address...>',
    'save a device, with its applet link and its console',
    () => import('./commands/devices-add.ts'),
  );
  declare(
    devices,
    'link <name> <address...>',
    "replace a device's links, and keep its log",
    () => import('./commands/devices-link.ts'),
  );
  declare(
    devices,
    'remove <name>',
    'forget a device, its log and its simulated state',
    () => import('./commands/devices-remove.ts'),
  );
}

function declareApplets(program: Command, declare: Declare): void {
  const applet = program.command('applet').description('install, list and talk to applets');
  declare(
    applet,
    'install <file>',
    'check a module, keep its symbols and install it',
    () => import('./commands/applet-install.ts'),
  )
    .option('--name <name>', "the applet's name (default: the file's stem)")
    .option('--symbols <file>', 'the unstripped build of a stripped or .aot file')
    .option('--replace', 'first uninstall an applet of the same name')
    .option('--force', 'install despite blockers; implies --replace')
    .option('--heap <size>', "the applet's heap (device default: 8192)", size)
    .option('--timers <count>', 'its timers, 0 for no limit (device default: 20)', wholeNumber(0, 30))
    .option('--watchdog <ms>', 'how long a handler may run', millisecondsOrDelay)
    .option('--type <type>', 'the module type (device default: wasm)');
  declare(
    applet,
    'list [name]',
    'list installed applets, or query one',
    () => import('./commands/applet-list.ts'),
  ).alias('query');
  declare(applet, 'uninstall [name]', 'uninstall an applet', () => import('./commands/applet-uninstall.ts')).option(
    '--type <type>',
    'the module type (device default: wasm)',
  );
  declare(
    applet,
    'restart [name]',
    'start an applet afresh, from the copy kept at install',
    () => import('./commands/applet-restart.ts'),
  );
  declare(
    applet,
    'request [url]',
    'send a request and print the response',
    () => import('./commands/applet-request.ts'),
  )
    .option('-X, --method <method>', METHODS.join(', '), oneOf(METHODS), 'GET')
    .addOption(
      new Option('--data <text>', 'the payload: a JSON object, or else raw text').conflicts(['input', 'hex', 'attr']),
    )
    .addOption(new Option('--input <file>', 'the payload from a file; - for standard input').conflicts(['hex', 'attr']))
    .addOption(new Option('--hex <bytes>', 'a raw payload, in hex').conflicts('attr'))
    .addOption(
      new Option('--attr <key:type=value>', 'one typed attribute, as in level:int32=3; repeatable')
        .argParser(repeated)
        .conflicts('raw'),
    )
    .option('--raw', 'send the payload as it is, even if it is JSON')
    .option('--format <number>', "override the packet's format field", wholeNumber(0, 0xffff));
  declare(
    applet,
    'subscribe <key>',
    'print the events published under a key',
    () => import('./commands/applet-subscribe.ts'),
  )
    .option('--count <count>', 'stop after this many', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--for <duration>', 'stop after this long', delay);
  declare(
    applet,
    'unsubscribe <key>',
    'end a subscription that another tool left behind',
    () => import('./commands/applet-unsubscribe.ts'),
  );
  declare(
    program,
    'inspect <file>',
    'explain a module, and say whether it suits a device',
    () => import('./commands/inspect.ts'),
  ).option('--symbols <file>', 'the unstripped build of a stripped or .aot file');
}

function declareDiagnosis(program: Command, declare: Declare): void {
  declare(program, 'logs', "print a device's stored log, with crashes decoded", () => import('./commands/logs.ts'))
    .option('-f, --follow', 'open the console, record it and go on printing')
    .option('--since <time>', 'from a time, or from this long ago', moment)
    .option('--level <level>', `at least this level: ${LOG_LEVELS.join(', ')}`, oneOf(LOG_LEVELS))
    .option('--grep <pattern>', 'only lines that match a regular expression', regularExpression)
    .option('--timestamps', 'start each line with its time, as on a terminal');
  declare(
    program,
    'symbolicate [trace]',
    'turn crash traces into source lines; reads standard input by default',
    () => import('./commands/symbolicate.ts'),
  )
    .option('--module <file>', 'the unstripped build (default: whichever kept build fits)')
    .option('--mode <mode>', `WAMR's running mode: ${TRACE_MODES.join(', ')} (default: inferred)`, oneOf(TRACE_MODES))
    .option('--no-addr', 'ignore offsets, and give the line that declares each function');
  const crashes = program.command('crashes').description('the crash inbox');
  declare(crashes, 'list', 'list crashes, grouped', () => import('./commands/crashes-list.ts'));
  declare(crashes, 'show', 'show a crash with its source', () => import('./commands/crashes-show.ts')).argument(
    '<id>',
    'from `crashes list`',
    wholeNumber(0, Number.MAX_SAFE_INTEGER),
  );
  const loadSources: Loader = () => import('./commands/sources.ts');
  const sources = declare(program, 'sources', 'list the folders that source files may be read from', loadSources);
  declare(sources, 'add <folder>', 'allow a folder', () => import('./commands/sources-add.ts'));
  declare(sources, 'remove <folder>', 'stop using a folder', () => import('./commands/sources-remove.ts'));
}

function withLimits(command: Command): Command {
  return command
    .option('--watchdog <duration>', 'stop an applet that spins for this long (default: 5s)', millisecondsOrDelay)
    .option('--max-memory <size>', 'the memory that one applet may have (default: 64M)', size);
}

function declareSimulator(program: Command, declare: Declare): void {
  withLimits(
    declare(program, 'run <file...>', 'run applets on a fresh simulated device', () => import('./commands/run.ts')),
  )
    .option('--for <duration>', 'device time to run for (default: 60s on the virtual clock, else no limit)', duration)
    .option('--clock <clock>', 'virtual or real', oneOf(['virtual', 'real']), 'virtual')
    .option(
      '--seed <number>',
      "seeds the device's randomness; a WAMR device has none",
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
    )
    .option('--heap <size>', "each applet's heap (default: 8192)", size)
    .option('--force', 'run despite blockers')
    .option('--verbose', "print the device's routine messages too");
  const sim = program.command('sim').description('simulated devices');
  const platform = (): Option =>
    new Option('--platform <platform>', PLATFORMS.join(', ')).argParser(oneOf(PLATFORMS)).makeOptionMandatory();
  withLimits(
    declare(
      sim,
      'start',
      'run a simulated device in the foreground, for any client',
      () => import('./commands/sim-start.ts'),
    ),
  )
    .addOption(platform())
    .option('--listen <host:port>', 'the applet link; port 0 picks a free one', '127.0.0.1:8888')
    .option('--console <host:port>', 'the console', '127.0.0.1:0')
    .option('--state <folder>', 'keep installed applets here');
  declare(sim, 'create <name>', 'save a simulated device', () => import('./commands/sim-create.ts')).addOption(
    platform(),
  );
}

export function createProgram(signal: AbortSignal): Command {
  const bind = (command: Command, load: Loader): Command =>
    command.action(async () => {
      const invocation = { operands: command.processedArgs, options: command.optsWithGlobals(), signal };
      await (await load()).default(invocation as Invocation<never, never>);
    });
  const declare: Declare = (parent, usage, summary, load) => bind(parent.command(usage).description(summary), load);

  const program = new Command('wasmdock')
    .description('Manage microcontrollers that run WebAssembly. With no command, opens the app.')
    .version(version)
    .addOption(new Option('-d, --device <device>', 'a saved name or an address').env('WASMDOCK_DEVICE'))
    .option('--timeout <duration>', 'how long to wait for a device (default: 7s)', delay)
    .option('--json', 'print the result, or the error, as JSON')
    .helpCommand(true)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  declare(program, 'serve', 'serve the interface to a browser on this computer', () => import('./commands/serve.ts'))
    .option('--port <port>', 'the port (default: a free one)', wholeNumber(0, 65535))
    .option('--open', 'open it in the default browser');
  for (const declareGroup of [declareDevices, declareApplets, declareDiagnosis, declareSimulator])
    declareGroup(program, declare);
  return bind(program.argument('[command]').usage('[options] [command]'), () => import('./commands/open-app.ts'));
}
