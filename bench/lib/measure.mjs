import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { tool } from './tools.mjs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One whole process: its wall time, its peak memory by GNU time, and its output. `input` is a file, or `piped` one. */
export function runOnce({ command, input, piped, env }) {
  const stdin = input ? openSync(input, 'r') : 'pipe';
  const bytes = piped && readFileSync(piped);
  const startedAt = performance.now();
  const { status, stdout, stderr } = spawnSync(tool('GNU_TIME', 'time'), ['-f', '%M', ...command], {
    stdio: [stdin, 'pipe', 'pipe'],
    input: bytes,
    env,
    maxBuffer: 2 ** 30,
  });
  const ms = performance.now() - startedAt;
  if (input) closeSync(stdin);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  return { ms, megabytes: Number(String(stderr).trim().split('\n').at(-1)) / 1024, stdout };
}

/** Medians, by name. The programs take turns, so that a busy moment slows them all alike. */
export function compare(programs, rounds) {
  const runs = Array.from({ length: rounds }, () =>
    Object.values(programs).map((program) => ({ ...runOnce(program), stdout: null })),
  );
  const summary = (index, key) => median(runs.map((round) => round[index][key]));
  return Object.fromEntries(
    Object.keys(programs).map((name, index) => [
      name,
      { ms: summary(index, 'ms'), megabytes: summary(index, 'megabytes') },
    ]),
  );
}
