import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The programs of one benchmark, all in one data folder. */
class Programs {
  #started = [];

  constructor(cli, folder) {
    this.cli = cli;
    this.options = { cwd: folder, env: { ...process.env, WASMDOCK_HOME: folder, WASMDOCK_DEVICE: '' } };
  }

  /** Its wall time and its output. It throws if the program fails. */
  async run([program, ...args]) {
    const startedAt = performance.now();
    const { stdout } = await promisify(execFile)(program, args, this.options);
    return { ms: performance.now() - startedAt, stdout };
  }

  wasmdock(...args) {
    return this.run([...this.cli, ...args]);
  }

  /** Leaves it running, and gives the match, with its `child` and `pid`, once it has printed the pattern. */
  start([program, ...args], pattern) {
    const child = spawn(program, args, this.options);
    child.stdin.on('error', () => {});
    this.#started.push({ child, ended: once(child, 'close') });
    return new Promise((resolve, reject) => {
      let output = '';
      const read = (text) => {
        output += text;
        if (pattern.test(output)) resolve(Object.assign(pattern.exec(output), { child, pid: child.pid }));
      };
      child.stdout.on('data', read);
      child.stderr.on('data', read);
      child.on('close', () => reject(new Error(`${program} ended: ${output}`)));
    });
  }

  async stopAll() {
    for (const { child, ended } of this.#started.reverse()) {
      child.kill();
      await ended;
    }
  }
}

export async function withPrograms(cli, measure) {
  const folder = mkdtempSync(join(tmpdir(), 'wasmdock-bench-'));
  const programs = new Programs(cli, folder);
  try {
    return await measure(programs);
  } finally {
    await programs.stopAll();
    rmSync(folder, { recursive: true, force: true });
  }
}
