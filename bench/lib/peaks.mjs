/** A command's time, and the memory of all the processes that it starts. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PROBE = fileURLToPath(new URL('peak-probe.cjs', import.meta.url));

/** Its wall time, and the peak memory of the largest of its processes: itself, the core and any simulated device. */
export async function measureCommand(programs, processes, ...args) {
  const { cwd, env } = programs.options;
  env.PEAKS_FILE = join(cwd, 'peaks');
  env.NODE_OPTIONS = `--require ${JSON.stringify(PROBE)}`;
  writeFileSync(env.PEAKS_FILE, '');
  const { ms } = await programs.wasmdock(...args);
  const peaks = readFileSync(env.PEAKS_FILE, 'utf8').trim().split('\n').map(Number);
  if (peaks.length !== processes) throw new Error(`${peaks.length} processes reported on: ${args.join(' ')}`);
  return { ms, megabytes: (Math.max(...peaks) * 1024) / 1e6 };
}
