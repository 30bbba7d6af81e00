/** What a program that was written against release 0.1.0 relies on. The release itself made each fixture. */
import { copyFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createProgram } from '../../main/cli/program.ts';
import { EXIT_CODES } from '../../shared/errors.ts';
import { wasmdock } from '../support/cli.ts';
import { typeErrorsIn } from '../support/compiler.ts';
import { fixture, ROOT, readJson } from '../support/files.ts';

const { commands, exitCodes } = readJson(fixture('releases', '0.1.0', 'commands.json'));
const tour = readJson(fixture('releases', '0.1.0', 'tour.json'));

/** Without the name of its value, which only the help shows. */
const shapeOf = (usage) => usage.replace(/([<[]).*?(\.\.\.)?([>\]])$/, '$1$2$3');

function commandAt(words) {
  const program = createProgram(new AbortController().signal);
  const named = (parent, word) => parent?.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
  return words.reduce(named, program);
}

it.each(Object.entries(commands).slice(1))('%s takes what it took', (name, parts) => {
  const command = commandAt(name.split(' ').slice(1));
  const flags = parts.filter((part) => part.startsWith('-')).map(shapeOf);
  expect(command.options.map((option) => shapeOf(option.flags))).toEqual(expect.arrayContaining(flags));

  const operands = parts.filter((part) => !part.startsWith('-'));
  const required = operands.filter((part) => part.startsWith('<'));
  const declared = command.registeredArguments;
  expect(declared.filter((each) => each.required).length).toBeLessThanOrEqual(required.length);
  expect(declared.length).toBeGreaterThanOrEqual(operands.length);
  if (operands.at(-1)?.includes('...')) expect(declared.at(-1).variadic).toBe(true);
});

it('keeps the global flags, and the exit code of each error', () => {
  const flags = commands.wasmdock.filter((part) => part.startsWith('-'));
  expect(commandAt([]).options.map((option) => option.flags)).toEqual(expect.arrayContaining(flags));
  expect(EXIT_CODES).toMatchObject(exitCodes);
});

it('keeps every operation, with each key of its input, its result and its events', async () => {
  expect(await typeErrorsIn(join(ROOT, 'test/releases/operations.types.ts'))).toBe('');
});

/** As in `.devices[].name`. */
function keysOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}[]`, ...value.flatMap((item) => keysOf(item, `${path}[]`))];
  if (value === null || typeof value !== 'object') return [path];
  return [path, ...Object.entries(value).flatMap(([key, item]) => keysOf(item, `${path}.${key}`))];
}

it('has every command that reports in its tour', () => {
  const names = Object.keys(commands).map((name) => name.replace(/^wasmdock ?/, ''));
  const isGroup = (name) => names.some((other) => other.startsWith(name) && other !== name);
  const untoured = names.filter((name) => !isGroup(name) && !tour.some(({ command }) => command.startsWith(name)));
  expect(untoured).toEqual(['completion']);
});

it('ends each command of the tour as the release did, and prints each key that it printed', {
  timeout: 300_000,
}, async () => {
  const cli = wasmdock();
  for (const folder of [join(ROOT, 'resources/examples'), fixture('traces', 'c-O0-dwarf4-wamr')])
    cpSync(folder, cli.home, { recursive: true });
  copyFileSync(fixture('firmware', 'ecdsa-p256.pub.pem'), join(cli.home, 'key.pem'));
  for (const { command, exit, waitsAfter, keys } of tour) {
    const running = cli.start(...command.split(' '), '--json');
    running.child.stdin.end();
    // One that goes on is left running, and so keeps the simulated devices up.
    const { code } = await (waitsAfter ? running.waitFor(new RegExp(`(.*\n){${waitsAfter}}`)) : running.ended);
    const { stdout, stderr } = running.output;
    if (exit !== undefined) expect(code, `${command}: ${stdout}${stderr}`).toBe(exit);
    const printed = new Set(stdout.match(/.+\n/g)?.flatMap((line) => keysOf(JSON.parse(line))));
    expect(keys.match(/\S+/g)?.filter((key) => !printed.has(key)) ?? [], command).toEqual([]);
  }
});
