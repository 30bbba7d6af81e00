/** The error for a command that does not exist, with those that may have been meant. */
import type { Command } from 'commander';
import { DockError } from '../../shared/errors.ts';
import { childNamed, pathOf } from './command-path.ts';

/** Other tools' words for what wasmdock does, and what a group lacks because another command has it. */
const MEANINGS = new Map(
  Object.entries({
    flash: ['firmware update', 'applet install'],
    upgrade: ['firmware update'],
    deploy: ['applet install'],
    load: ['applet install'],
    monitor: ['logs --follow'],
    console: ['logs --follow'],
    tail: ['logs --follow'],
    decode: ['symbolicate'],
    symbolize: ['symbolicate'],
    addr2line: ['symbolicate'],
    init: ['new'],
    repair: ['doctor --repair'],
    fsck: ['doctor --repair'],
    ports: ['devices'],
    scan: ['devices'],
    test: ['run --scenario'],
    version: ['--version'],
    'applet add': ['applet install'],
    'applet update': ['applet install'],
    'sim list': ['devices'],
    'sim ls': ['devices'],
    'sim remove': ['devices remove'],
    'sim rm': ['devices remove'],
    'sim delete': ['devices remove'],
    'firmware list': ['firmware status'],
    'firmware info': ['firmware status'],
  }),
);
const MAX_SUGGESTIONS = 4;
const MAX_WORD_LENGTH = 64;

/** How many letters must be added, dropped, changed or swapped with a neighbour. */
function editDistance(from: string, to: string): number {
  const rows: number[][] = [];
  const at = (row: number, column: number): number => rows[row]?.[column] ?? Infinity;
  for (let row = 0; row <= from.length; row++) {
    const costs: number[] = [];
    rows.push(costs);
    for (let column = 0; column <= to.length; column++) {
      const changed = at(row - 1, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swapped = isSwap ? at(row - 2, column - 2) + 1 : Infinity;
      const addedOrDropped = Math.min(at(row - 1, column), at(row, column - 1)) + 1;
      costs.push(row + column === 0 ? 0 : Math.min(changed, swapped, addedOrDropped));
    }
  }
  return at(from.length, to.length);
}

/** Those that are fewest slips away from the word, if that is few for its length; or else those that it starts. */
export function closestNames(typed: string, names: readonly string[]): string[] {
  const word = typed.toLowerCase().slice(0, MAX_WORD_LENGTH);
  const distances = names.map((name) => editDistance(word, name));
  const least = Math.min(...distances);
  if (least <= (word.length > 5 ? 2 : 1)) return names.filter((_, index) => distances[index] === least);
  return word.length < 3 ? [] : names.filter((name) => name.startsWith(word));
}

function closest(word: string, commands: readonly Command[]): string[] {
  const names = closestNames(
    word,
    commands.map((command) => command.name()),
  );
  return commands.filter((command) => names.includes(command.name())).map(pathOf);
}

function withDescendants(command: Command): Command[] {
  return [command, ...command.commands.flatMap(withDescendants)];
}

function suggestionsFor(group: Command, word: string): string[] {
  const all = withDescendants(group.parent ?? group);
  // As in `applet-install`, which is how Wasefire's own tool writes it.
  const hyphenated = all.map(pathOf).filter((path) => path.replace(' ', '-') === word);
  const elsewhere = all.flatMap((parent) => childNamed(parent, word) ?? []).map(pathOf);
  const choices = [
    MEANINGS.get(`${pathOf(group)} ${word}`) ?? [],
    hyphenated,
    group.parent ? closest(word, group.commands) : [],
    elsewhere,
    MEANINGS.get(word) ?? [],
    /\.(wasm|aot|wfb)$/i.test(word) ? ['run', 'applet install', 'inspect'] : [],
    closest(word, group.commands),
    closest(word, all.slice(1)),
  ];
  return choices.find((paths) => paths.length > 0) ?? [];
}

export function unknownCommand(group: Command, word: string): DockError {
  const typed = `${pathOf(group)} ${word}`.trim();
  const meant = suggestionsFor(group, word).slice(0, MAX_SUGGESTIONS);
  const question = meant.length > 0 ? `Did you mean ${meant.map((path) => `\`wasmdock ${path}\``).join(' or ')}? ` : '';
  const help = `wasmdock ${pathOf(group)}`.trim();
  return new DockError(
    'bad-usage',
    `There is no command "${typed}".`,
    `${question}\`${help} --help\` lists the commands.`,
  );
}
