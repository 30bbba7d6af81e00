/** What may come next on a command line. It reads the declared commands, so it is never out of date. */
import type { Command, Option } from 'commander';
import { childNamed, optionNamed, optionsOf } from './command-path.ts';

export interface Completion {
  words: string[];
  wantsDevice?: boolean;
}

/** `oneOf` hangs them on its parser. */
function choicesOf(taker: { parseArg?: unknown } | undefined): string[] {
  return (taker?.parseArg as { choices?: string[] } | undefined)?.choices ?? [];
}

/** `typed` are the whole words before `current`. No words means that the shell should offer files. */
export function complete(program: Command, typed: readonly string[], current: string): Completion {
  let command = program;
  let awaiting: Option | undefined;
  let operands = 0;
  for (const word of typed) {
    const option = optionNamed(command, word);
    const child = childNamed(command, word);
    if (awaiting) awaiting = undefined;
    else if (option?.required) awaiting = option;
    else if (child && operands === 0) command = child;
    else if (!word.startsWith('-') && !(word === 'help' && command.commands.length > 0)) operands++;
  }
  if (awaiting) return { words: choicesOf(awaiting), wantsDevice: awaiting.long === '--device' };
  if (current.startsWith('-')) return { words: [...optionsOf(command).flatMap(({ long }) => long ?? []), '--help'] };
  const children = operands === 0 ? command.commands.map((each) => each.name()) : [];
  return {
    words: [...children, ...choicesOf(command.registeredArguments[operands])],
    wantsDevice: operands === 0 && command.parent?.name() === 'devices' && ['link', 'remove'].includes(command.name()),
  };
}
