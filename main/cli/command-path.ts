/** Finds the command that some words name, allowing for the usual guesses at a name. */
import type { Command, Option } from 'commander';

/** What people try for a command's name. They are taken without a word, and stay out of the help. */
const GUESSES = new Map(
  Object.entries({
    ls: ['list'],
    rm: ['remove', 'uninstall'],
    del: ['remove', 'uninstall'],
    delete: ['remove', 'uninstall'],
    remove: ['uninstall'],
    device: ['devices'],
    applets: ['applet'],
    crash: ['crashes'],
    log: ['logs'],
    symbol: ['symbols'],
    source: ['sources'],
    setting: ['settings'],
    config: ['settings'],
    file: ['files'],
    key: ['keys'],
    simulator: ['sim'],
    completions: ['completion'],
  }),
);

export function childNamed(parent: Command, word: string): Command | undefined {
  const names = [word, ...(GUESSES.get(word) ?? [])];
  const named = (name: string): Command | undefined =>
    parent.commands.find((child) => child.name() === name || child.aliases().includes(name));
  return names.map(named).find(Boolean);
}

/** A command's own, and those of the commands above it. */
export function optionsOf(command: Command): Option[] {
  return [...command.options, ...(command.parent ? optionsOf(command.parent) : [])];
}

export function optionNamed(command: Command, flag: string): Option | undefined {
  return optionsOf(command).find(({ long, short }) => flag === long || flag === short);
}

/** As in `applet install`. The program's own is empty. */
export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}`.trim() : '';
}
