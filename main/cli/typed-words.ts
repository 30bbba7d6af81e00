/** Puts a command line as it was typed into the form that the commands are declared in. */
import type { Command } from 'commander';
import { childNamed, optionNamed, pathOf } from './command-path.ts';
import { unknownCommand } from './suggestions.ts';

/** These list something without being told to, so a `list` after them changes nothing. */
const LIST_UNASKED = ['sources', 'settings', 'tasks', 'firmware keys'];
/** These groups have nothing to do but to list, when they are given no command. */
const LIST_BY_DEFAULT = ['crashes', 'symbols'];

/**
 * Names are put right, and `help` before a command becomes `--help` after it. It throws for a command that does not
 * exist, before Commander can complain of that command's flags instead.
 */
export function declaredWords(program: Command, typed: readonly string[]): string[] {
  const hasHelpFlag = typed.includes('--help') || typed.includes('-h');
  const words: string[] = [];
  const rest = [...typed];
  let command = program;
  let afterName = 0;
  let wantsHelp = false;
  for (let word = rest[0]; word !== undefined; word = rest[0]) {
    const child = childNamed(command, word);
    const isGroup = command.commands.length > 0;
    if (word.startsWith('-')) {
      const flag = word.startsWith('--') ? (word.split('=')[0] as string) : word.slice(0, 2);
      const option = optionNamed(command, flag);
      if (!option) break;
      words.push(...rest.splice(0, option.required && flag === word ? 2 : 1));
      continue;
    }
    if (child) {
      command = child;
      afterName = words.push(child.name());
    } else if (word === 'help' && isGroup) {
      wantsHelp = true;
    } else if (!['list', 'ls'].includes(word) || !LIST_UNASKED.includes(pathOf(command))) {
      if (isGroup && !hasHelpFlag) throw unknownCommand(command, word);
      break;
    }
    rest.shift();
  }
  if (wantsHelp) return [...words, '--help'];
  if (rest.length === 0 && LIST_BY_DEFAULT.includes(pathOf(command))) {
    words.splice(afterName, 0, 'list');
  }
  return [...words, ...rest];
}
