import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect } from 'vitest';
import { fixture, readJson } from './files.ts';

const RELEASE = fixture('releases', '0.1.0');

/** Fills a folder with the data that the release made. */
export function unpackReleasedData(home) {
  const files = Object.entries(unzipSync(readFileSync(join(RELEASE, 'data-folder.zip'))));
  for (const [name, bytes] of files.filter(([name]) => !name.endsWith('/'))) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), bytes);
  }
}

/** Gives the CLI that data folder, and expects the answers that the release itself gave from it. */
export async function expectReleasedDataWhole(cli) {
  unpackReleasedData(cli.home);
  // One page has no room for a table, so every row has to come from the -wal file.
  expect(statSync(join(cli.home, 'wasmdock.db')).size).toBe(4096);

  for (const [command, answer] of Object.entries(readJson(join(RELEASE, 'answers.json')))) {
    const { stdout, stderr } = await cli.run(...command.split(' '), '--json');
    const lines = stdout.trim().split('\n');
    // A later release may add keys.
    expect(lines.map(JSON.parse), `${command}: ${stderr}`).toMatchObject(answer);
  }
}
