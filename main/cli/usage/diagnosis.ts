import { type Command, Option } from 'commander';
import { TRACE_MODES } from '../../../shared/model/traces.ts';
import { oneOf, wholeNumber } from '../values.ts';
import type { Declare, Loader } from './declare.ts';

const crashId = wholeNumber(0, Number.MAX_SAFE_INTEGER);

export function declareDiagnosis(program: Command, declare: Declare): void {
  declare(
    program,
    'symbolicate [trace]',
    'turn crash traces into source lines; reads standard input by default',
    () => import('../commands/symbolicate.ts'),
  )
    .option('--module <file>', 'the unstripped .wasm or ELF file (default: whichever kept build fits)')
    .addOption(new Option('--wasm-file <file>', "addr2line.py's name for --module").conflicts('module'))
    .option('--build-id <hex>', 'find the build by its id, among those kept and on the symbol servers')
    .option('--markdown', 'print a report for an issue tracker')
    .option('--mode <mode>', `WAMR's running mode: ${TRACE_MODES.join(', ')} (default: inferred)`, oneOf(TRACE_MODES))
    .option('--no-addr', 'ignore offsets, and give the line that declares each function');
  const symbols = program.command('symbols').description('the builds that crashes are decoded with');
  declare(
    symbols,
    'add <path...>',
    'keep unstripped builds, or all those in a build folder',
    () => import('../commands/symbols-add.ts'),
  );
  declare(symbols, 'list', 'list the kept builds', () => import('../commands/symbols-list.ts'));
  const crashes = program.command('crashes').description('the crash inbox');
  declare(crashes, 'list', 'list crashes, grouped', () => import('../commands/crashes-list.ts'));
  declare(crashes, 'show', 'show a crash with its source', () => import('../commands/crashes-show.ts'))
    .argument('<id>', 'from `crashes list`', crashId)
    .option('--full', 'unfold the panic machinery')
    .option('--markdown', 'print a report for an issue tracker')
    .option('--open', 'open its line in your editor');
  declare(crashes, 'remove', "remove a crash's whole group", () => import('../commands/crashes-remove.ts')).argument(
    '<id>',
    'from `crashes list`',
    crashId,
  );
  const loadSources: Loader = () => import('../commands/sources.ts');
  const sources = declare(program, 'sources', 'list the folders that source files may be read from', loadSources);
  declare(sources, 'add <folder>', 'allow a folder', () => import('../commands/sources-add.ts'));
  declare(sources, 'remove <folder>', 'stop using a folder', () => import('../commands/sources-remove.ts'));
  declare(
    program,
    'settings [key] [value...]',
    'show the settings, or replace the values of one',
    () => import('../commands/settings.ts'),
  ).option('--clear', 'empty a list');
}
