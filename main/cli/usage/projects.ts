import type { Command } from 'commander';
import { LANGUAGES } from '../../../shared/model/projects.ts';
import { DEFAULT_PLATFORM, PLATFORMS } from '../../../shared/platforms/registry.ts';
import { SHELLS } from '../shells.ts';
import { oneOf } from '../values.ts';
import type { Declare } from './declare.ts';

export function declareProjects(program: Command, declare: Declare): void {
  declare(program, 'new <folder>', 'start an applet project', () => import('../commands/new.ts'))
    .option('--platform <platform>', `${PLATFORMS.join(', ')} (default: ${DEFAULT_PLATFORM})`, oneOf(PLATFORMS))
    .option(
      '--lang <language>',
      `${LANGUAGES.join(', ')}; rust is for Wasefire (default: assemblyscript)`,
      oneOf(LANGUAGES, { as: 'assemblyscript', ts: 'assemblyscript' }),
    );
  declare(
    program,
    'completion',
    "print a shell's completion script",
    () => import('../commands/completion.ts'),
  ).argument('<shell>', SHELLS.join(', '), oneOf(SHELLS));
}
