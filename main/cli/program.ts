/** The commands' names and flags are in `usage/`. Scripts depend on them: add freely, but never rename. */
import { Command, Option } from 'commander';
import { ENCODINGS } from '../../shared/encodings.ts';
import { DockError } from '../../shared/errors.ts';
import { followEncodingSetting } from '../store/encoding-setting.ts';
import type { Invocation } from './invocation.ts';
import { warnOf } from './output.ts';
import { standardError, standardOutput } from './standard-streams.ts';
import { declaredWords } from './typed-words.ts';
import { declareApplets } from './usage/applets.ts';
import type { Declare, Loader } from './usage/declare.ts';
import { declareDevices } from './usage/devices.ts';
import { declareDiagnosis } from './usage/diagnosis.ts';
import { declareFiles } from './usage/files.ts';
import { declareFirmware } from './usage/firmware.ts';
import { declareLogs } from './usage/logs.ts';
import { declarePlatform } from './usage/platform.ts';
import { declareProjects } from './usage/projects.ts';
import { declareSimulator } from './usage/simulator.ts';
import { declareSmp } from './usage/smp.ts';
import { delay, deviceSelector, encoding, wholeNumber } from './values.ts';

function refuseSeveral(devices: number): void {
  if (devices > 1)
    throw new DockError(
      'bad-usage',
      'This command takes one device.',
      '`logs`, `applet install`, `firmware update` and `firmware finish` take several.',
    );
}

function encodingOption(): Option {
  return new Option('--encoding <name>', 'the code page of files that are not Unicode, as in windows-1252')
    .env('WASMDOCK_ENCODING')
    .argParser(Object.assign((text: string) => text && encoding(text), { choices: ENCODINGS }));
}

/** The environment carries it on to the simulator that `run` starts, which reads the extensions. */
function readFilesAs(named: string | undefined): void {
  if (named) process.env.WASMDOCK_ENCODING = named;
  followEncodingSetting(warnOf);
}

class Program extends Command {
  /** `argv` starts with Node and the script, as `process.argv` does. */
  override async parseAsync(argv: readonly string[] = process.argv): Promise<this> {
    return super.parseAsync(declaredWords(this, argv.slice(2)), { from: 'user' });
  }
}

export function createProgram(signal: AbortSignal): Command {
  const devices = new Set<string>();
  const bind = (command: Command, load: Loader): Command =>
    command.action(async () => {
      if (command.name() !== 'logs' && !command.options.some(({ long }) => long === '--parallel'))
        refuseSeveral(devices.size);
      readFilesAs(command.optsWithGlobals().encoding);
      const invocation = {
        operands: command.processedArgs,
        options: command.optsWithGlobals(),
        devices: [...devices].map(deviceSelector),
        signal,
        program,
      };
      await (await load()).default(invocation as Invocation<never, never>);
    });
  const declare: Declare = (parent, usage, summary, load) => bind(parent.command(usage).description(summary), load);

  const program = new Program('wasmdock')
    .description('Manage microcontrollers that run WebAssembly. With no command, opens the app.')
    .addHelpText('after', '\n`wasmdock --version` prints the version.')
    .addOption(new Option('-d, --device <device>', 'a saved name or an address').env('WASMDOCK_DEVICE'))
    .on('option:device', (device: string) => devices.add(device))
    .option('--timeout <duration>', 'how long to wait for a device (default: 7s)', delay)
    .option('--json', 'print the result, or the error, as JSON')
    .addOption(encodingOption())
    .helpCommand(true)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => standardOutput.stream.write(text),
      writeErr: (text) => standardError.stream.write(text),
      outputError: () => {},
    })
    .exitOverride();
  declare(program, 'serve', 'serve the interface to a browser on this computer', () => import('./commands/serve.ts'))
    .option('--port <port>', 'the port (default: a free one)', wholeNumber(0, 65535))
    .option('--open', 'open it in the default browser');
  for (const declareGroup of [
    declareDevices,
    declarePlatform,
    declareApplets,
    declareFirmware,
    declareSmp,
    declareFiles,
    declareLogs,
    declareDiagnosis,
    declareSimulator,
    declareProjects,
  ])
    declareGroup(program, declare);
  return bind(program.usage('[options] [command]'), () => import('./commands/open-app.ts'));
}
