/** Zephyr's shell group, with a few of the kernel's and the file system's commands. */
import { toUtf8 } from '../../../../shared/bytes.ts';
import { Rc, ShellError } from '../../../protocols/smp/errors.ts';
import type { Body } from '../../../protocols/smp/packet.ts';
import { MOUNT_POINT, type Volume } from './services-volume.ts';

const COMMAND_BUFFER_BYTES = 256;
/** Longer output is cut, with no sign. */
const MAX_OUTPUT_LENGTH = 511;
const Status = { ok: 0, helpPrinted: 1, noSuchCommand: -8, invalid: -22, failed: -5 } as const;

export interface ShellContext {
  volume: Volume;
  uptimeMs: number;
}

interface ShellOutput {
  status: number;
  lines: string[];
}

interface Subcommand {
  help: string;
  run(context: ShellContext, operand: string | undefined): ShellOutput;
}

function printed(...lines: string[]): ShellOutput {
  return { status: Status.ok, lines };
}

function failed(status: number, message: string): ShellOutput {
  return { status, lines: [message] };
}

function listFolder({ volume }: ShellContext, folder: string = '/'): ShellOutput {
  if (folder === '/') return printed(`${MOUNT_POINT.slice(1)}/`);
  if (folder.replace(/\/$/, '') !== MOUNT_POINT) return failed(Status.failed, `Unable to open ${folder}`);
  return printed(...volume.paths().map((path) => path.slice(MOUNT_POINT.length + 1)));
}

function removeFile({ volume }: ShellContext, path: string | undefined): ShellOutput {
  if (path === undefined) return failed(Status.invalid, 'rm: wrong parameter count');
  return volume.remove(path) ? printed() : failed(Status.failed, `Failed to remove ${path}`);
}

const COMMANDS: Record<string, { help: string; subcommands: Record<string, Subcommand> }> = {
  fs: {
    help: 'File system commands',
    subcommands: {
      ls: { help: 'List the files in a folder.', run: listFolder },
      rm: { help: 'Remove a file.', run: removeFile },
    },
  },
  kernel: {
    help: 'Kernel commands',
    subcommands: {
      uptime: { help: 'Kernel uptime.', run: ({ uptimeMs }) => printed(`Uptime: ${uptimeMs} ms`) },
      version: { help: 'Kernel version.', run: () => printed('Zephyr version 4.4.0 (simulated by wasmdock)') },
    },
  },
};

function helpLines(entries: Record<string, { help: string }>): string[] {
  return Object.entries(entries).map(([name, { help }]) => `  ${name.padEnd(9)}: ${help}`);
}

function execute(line: string, context: ShellContext): ShellOutput {
  const [name = '', subname = '', operand] = line.trim().split(/\s+/);
  if (name === '') return { status: Status.noSuchCommand, lines: [] };
  if (name === 'help') return printed('Available commands:', ...helpLines(COMMANDS));
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) return failed(Status.noSuchCommand, `${name}: command not found`);
  const { help, subcommands } = command;
  const subcommand = Object.hasOwn(subcommands, subname) ? subcommands[subname] : undefined;
  if (subcommand) return subcommand.run(context, operand);
  return { status: Status.helpPrinted, lines: [`${name} - ${help}`, 'Subcommands:', ...helpLines(subcommands)] };
}

/** A number is one of the group's error codes. */
export function answerShell({ argv }: Body, context: ShellContext): Body | number {
  if (!Array.isArray(argv)) return { rc: Rc.invalid };
  if (argv.length === 0) return ShellError.empty;
  const line = argv.join(' ');
  if (toUtf8(line).length >= COMMAND_BUFFER_BYTES) return ShellError.tooLong;
  const { status, lines } = execute(line, context);
  const text = lines.map((each) => `${each}\r\n`).join('');
  const coloured = status < 0 && text ? `\x1b[1;31m${text}\x1b[m` : text;
  return { o: `\r\n${coloured}`.slice(0, MAX_OUTPUT_LENGTH), ret: status };
}
