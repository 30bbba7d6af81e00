/** A pseudo-terminal to flood, and the waits that the log benchmarks share. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export async function timed(work) {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export async function until(holds, intervalMs = 10) {
  for (const deadline = Date.now() + 120_000; !(await holds()); await sleep(intervalMs))
    if (Date.now() > deadline) throw new Error(`It never came to hold: ${holds}`);
}

/** A pseudo-terminal that prints what is written to its standard input. */
export async function plugIn(programs, path) {
  const { child } = await programs.start(
    ['socat', '-d', '-d', '-u', 'STDIN', `pty,raw,echo=0,link=${path}`],
    /starting data transfer/,
  );
  return child;
}

/** How long `cat` takes to read the bytes from a pseudo-terminal. */
export async function timeCat(programs, bytes) {
  const own = join(programs.options.cwd, 'for-cat');
  const forCat = await plugIn(programs, own);
  return timed(() => {
    forCat.stdin.write(bytes);
    // cat cannot tell that a terminal has no more, so it is ended by its reader, just short of the end.
    return programs.run(['sh', '-c', 'cat "$0" | head -c "$1" > /dev/null', own, String(bytes.length - 500_000)]);
  });
}
