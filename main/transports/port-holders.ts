import { execFile } from 'node:child_process';
import { readdir, readFile, readlink } from 'node:fs/promises';
import { promisify } from 'node:util';
import { realPath } from './serial-ports.ts';

export interface Holder {
  pid: number;
  name: string;
}

const LSOF_TIMEOUT_MS = 2000;

async function holdersInProc(path: string): Promise<Holder[]> {
  const holders: Holder[] = [];
  for (const pid of (await readdir('/proc')).filter((name) => /^\d+$/.test(name))) {
    const files = await readdir(`/proc/${pid}/fd`).catch(() => []);
    const targets = await Promise.all(files.map((file) => readlink(`/proc/${pid}/fd/${file}`).catch(() => '')));
    if (targets.includes(path))
      holders.push({ pid: Number(pid), name: (await readFile(`/proc/${pid}/comm`, 'utf8').catch(() => '')).trim() });
  }
  return holders;
}

async function holdersByLsof(path: string): Promise<Holder[]> {
  const { stdout } = await promisify(execFile)('lsof', ['-Fpc', '--', path], { timeout: LSOF_TIMEOUT_MS });
  return [...stdout.matchAll(/^p(\d+)\nc(.*)$/gm)].map(([, pid, name = '']) => ({ pid: Number(pid), name }));
}

/** The other programs that have a port open. Another user's are hidden, and Windows names none. */
export async function holdersOf(path: string): Promise<Holder[]> {
  if (process.platform === 'win32') return [];
  const find = process.platform === 'linux' ? holdersInProc : holdersByLsof;
  return (await find(realPath(path)).catch(() => [])).filter(({ pid }) => pid !== process.pid);
}

export function describeHolders(holders: readonly Holder[]): string {
  return holders.map(({ pid, name }) => `${name} (process ${pid})`).join(' and ') || 'another program';
}
