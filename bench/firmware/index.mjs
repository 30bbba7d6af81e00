import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fleetRows } from './fleet.mjs';
import { Programs } from './programs.mjs';
import { uploadRows } from './upload.mjs';

export default async function run({ cli }) {
  const rows = [];
  for (const measure of [uploadRows, fleetRows]) {
    const folder = mkdtempSync(join(tmpdir(), 'wasmdock-bench-'));
    const programs = new Programs(cli, folder);
    try {
      rows.push(...(await measure(programs)));
    } finally {
      await programs.stopAll();
      rmSync(folder, { recursive: true, force: true });
    }
  }
  return rows;
}
