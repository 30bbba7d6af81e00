import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createProgram } from '../main/cli/program.ts';
import { commandWords } from '../shared/command-words.ts';
import { EXIT_CODES } from '../shared/errors.ts';
import { launch, wasmdock } from './support/cli.ts';
import { ROOT, tempFolder } from './support/files.ts';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const program = createProgram(new AbortController().signal);

/** A block's first line may say more than its language: `sh illustration` needs a board, or is another test's subject. */
function blocksOf(page) {
  return [...textOf(page).matchAll(/^```(\w*)(.*)\n([\s\S]*?)^```$/gm)].map(([, language, note, text]) => ({
    language,
    note: note.trim(),
    text,
  }));
}

/** The words and flags in a mention of the CLI that it does not have. */
function unknownIn(mention) {
  let command = program;
  const optionsOf = (each) => (each ? [...each.options, ...optionsOf(each.parent)] : []);
  return commandWords(mention.replace(/ [#|>].*/, ''))
    .slice(1)
    .filter((word, index) => {
      const child = command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
      command = child ?? command;
      if (!/^--?[a-z]/.test(word))
        return (
          !child &&
          /^[a-z]/.test(word) &&
          (index === 0 || command.registeredArguments.length + command.options.length === 0) &&
          command.commands.length > 0
        );
      return ![...optionsOf(command).flatMap(({ long, short }) => [long, short]), '--help', '--version'].includes(word);
    });
}

describe.each(PAGES)('%s', (page) => {
  const runnable = blocksOf(page).filter(({ language, note }) => language === 'sh' && note !== 'illustration');

  if (runnable.length > 0)
    it('has commands that work, in order, in a fresh folder', { timeout: 240_000 }, async () => {
      const { env } = wasmdock();
      const cwd = tempFolder();
      const bin = tempFolder();
      symlinkSync(join(ROOT, 'dist/wasmdock.cjs'), join(bin, 'wasmdock'));
      cpSync(join(ROOT, 'resources'), join(cwd, 'resources'), { recursive: true });
      // A line that is meant to fail says so.
      const lines = runnable.flatMap(({ text }) => text.trim().split('\n'));
      const script = lines
        .map((line) => `${line}\n[ $? = ${/#.*exit code (\d)/.exec(line)?.[1] ?? 0} ] || exit 9`)
        .join('\n');
      const options = {
        cwd,
        env: {
          ...env,
          PATH: bin + delimiter + env.PATH,
          npm_config_prefer_offline: 'true',
          npm_config_local_prefix: undefined,
        },
      };
      const running = launch('bash', ['-xc', script], options);
      running.child.stdin.end();
      const { code, stderr } = await running.ended;
      expect(code, stderr).toBe(0);
    });

  it('mentions only commands and flags that exist, and links that lead somewhere', () => {
    const text = textOf(page).replace(/^```(?!sh)\w+\n[\s\S]*?^```$/gm, '');
    const mentions = [...text.matchAll(/`(wasmdock [^`]+)`|^(wasmdock (?:[a-z-]+ ?)+?(?: [-\w./].*)?)$/gm)]
      .filter(
        ([whole, inline]) =>
          inline || blocksOf(page).some((block) => block.language === 'sh' && block.text.includes(whole)),
      )
      .map(([, inline, line]) => (inline ?? line).replaceAll('\n', ' '));
    expect(mentions.filter((mention) => unknownIn(mention).length > 0)).toEqual([]);

    const anchorsOf = (path) =>
      [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...text.matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

it('would notice a command or a flag that does not exist', () => {
  expect(
    ['wasmdock aplet list', 'wasmdock applet instal a.wasm', 'wasmdock logs --folow'].map(
      (mention) => unknownIn(mention)[0],
    ),
  ).toEqual(['aplet', 'instal', '--folow']);
});

it('has every command and every error code in the reference', () => {
  const namesOf = (command, prefix) =>
    command.commands.flatMap((each) =>
      each.commands.length > 0 ? namesOf(each, `${prefix + each.name()} `) : prefix + each.name(),
    );
  const reference = textOf('docs/cli.md');
  expect(
    [...namesOf(program, ''), ...Object.keys(EXIT_CODES)].filter((name) => !reference.includes(`\`${name}`)),
  ).toEqual([]);
});
