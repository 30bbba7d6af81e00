import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createProgram } from '../../main/cli/program.ts';
import { quoteForBash, unquote } from '../../main/cli/shell-quoting.ts';
import { declaredWords } from '../../main/cli/typed-words.ts';

const program = createProgram(new AbortController().signal);
const rewritten = (line) => declaredWords(program, line.split(' ')).join(' ');
const pathsUnder = (command, prefix = '') =>
  command.commands.flatMap((child) => [prefix + child.name(), ...pathsUnder(child, `${prefix + child.name()} `)]);

it.each([
  ['device ls --watch', 'devices list --watch'],
  ['-d list applets rm ls', '-d list applet uninstall ls'],
  ['--timeout=1s -dlog log log', '--timeout=1s -dlog logs log'],
  ['sources list', 'sources'],
  ['firmware keys list --json', 'firmware keys --json'],
  ['crashes -d crashes', 'crashes list -d crashes'],
  ['symbols --help', 'symbols --help'],
  ['applet help install', 'applet install --help'],
  ['applet list list', 'applet list list'],
  ['shell help ls', 'shell help ls'],
  ['stats list', 'stats list'],
  ['--bogus x', '--bogus x'],
])('takes `%s` for `%s`', (typed, declared) => expect(rewritten(typed)).toBe(declared));

it('leaves every command as it is, and has help for each', () => {
  for (const path of pathsUnder(program)) {
    expect(rewritten(`${path} --flag word`)).toBe(`${path} --flag word`);
    expect(rewritten(`help ${path}`)).toBe(`${path} --help`);
  }
});

it.each([
  ['install a.wasm --name x', 'applet install'],
  ['applet-install', 'applet install'],
  ['help instal', 'applet install'],
  ['aplet list', 'applet'],
  ['DEVICES', 'devices'],
  ['symbolize', 'symbolicate'],
  ['devices ad', 'devices add'],
  ['firmware udpate', 'firmware update'],
  ['applet reboot', 'platform reboot'],
  ['sim list', 'devices'],
  ['monitor', 'logs --follow'],
  ['a.wasm', 'run'],
])('answers `%s` with `%s`', (typed, meant) => {
  const hint = expect.stringContaining(`Did you mean \`wasmdock ${meant}\``);
  expect(() => rewritten(typed)).toThrow(expect.objectContaining({ code: 'bad-usage', hint }));
});

it('suggests nothing for a word that is like none', () => {
  expect(() => rewritten('applet constructor')).toThrow(
    expect.objectContaining({ hint: '`wasmdock applet --help` lists the commands.' }),
  );
});

describe('a word that is being completed', () => {
  it.each(['my\\ b', '"my b', "'my b", 'my" b', '"my "b'])('%s is "my b"', (word) => {
    expect(unquote(word, '\\').text).toBe('my b');
  });

  it('is finished in the quoting that it was begun in', () => {
    fc.assert(
      fc.property(fc.string(), fc.constantFrom('', '"', "'"), (name, quote) => {
        const finished = quote + quoteForBash(name, unquote(quote, '\\')) + quote;
        expect(unquote(finished, '\\')).toEqual({ text: name, open: null });
      }),
    );
  });
});
