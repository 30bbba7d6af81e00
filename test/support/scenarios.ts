import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { places, wasmdock } from './cli.ts';

/** `wasmdock run --json` in a folder that holds these files, with its lines sorted by kind. */
export async function run(args: string[], files: Record<string, string | Uint8Array> = {}) {
  const cli = wasmdock();
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(cli.home, name), contents);
  const { code, stdout, stderr } = await cli.run('run', ...args, '--json');
  expect(stderr).not.toMatch(/\.[cm]?js:\d+:\d+|node:internal/);
  const lines = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const of = (...kinds) => lines.filter(({ kind }) => kinds.includes(kind));
  return {
    code,
    stdout,
    stderr,
    folder: cli.home,
    output: of('output').map(({ text }) => text),
    reports: of('crash', 'warning').map(({ crash: { trace } }) => ({
      exception: trace.exception,
      stack: places(trace),
      notes: trace.warnings,
    })),
    scenario: of('scenario')[0]?.result,
    error: lines.at(-1)?.error,
  };
}

/** The same, through steps that are written in YAML's flow style. */
export function play(args: string[], steps: string[], files = {}) {
  return run([...args, '--scenario', 's.yaml'], {
    ...files,
    's.yaml': `steps:\n${steps.map((step) => `  - ${step}\n`).join('')}`,
  });
}

/** The ways in which editors and shells save one text. */
export const SAVED_FORMS: [string, (text: string) => Uint8Array | string][] = [
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['with a byte-order mark', (text) => `\ufeff${text}`],
  ['in UTF-16', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
];
