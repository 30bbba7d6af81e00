import type { Command } from 'commander';
import { wholeNumber } from '../values.ts';
import { boardOption, sideTableOption } from './applets.ts';
import type { Declare } from './declare.ts';

export function declareFiles(program: Command, declare: Declare): void {
  declare(
    program,
    'inspect <file>',
    'explain a module, and say whether it suits a device',
    () => import('../commands/inspect.ts'),
  )
    .option('--symbols <file>', 'the unstripped build of a stripped or precompiled file')
    .option('--functions <count>', 'how many of the largest functions to list (default: 10)', wholeNumber(0, 1_000_000))
    .addOption(boardOption('check it against a Wasefire board'));
  declare(
    program,
    'bundle <file...>',
    "write a Wasefire .wfb file from an applet, or from a platform's sides",
    () => import('../commands/bundle.ts'),
  )
    .option('-o, --output <file>', "the file to write (default: the first file's stem, with .wfb)")
    .option('--name <name>', "the name in the bundle (default: the file's stem)")
    .option('--version <hex>', 'the version in the bundle')
    .addOption(boardOption('check the applet against a board'))
    .addOption(sideTableOption('the format of the side table, by default the first'))
    .option('--force', 'write it despite blockers');
}
