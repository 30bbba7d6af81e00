import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';

/** The programs of one benchmark, all in one data folder. */
export class Programs {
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

  /** Leaves it running, and gives the match once it has printed the pattern. */
  start([program, ...args], pattern) {
    const child = spawn(program, args, this.options);
    this.#started.push({ child, ended: once(child, 'close') });
    return new Promise((resolve, reject) => {
      let output = '';
      const read = (text) => {
        output += text;
        if (pattern.test(output)) resolve(pattern.exec(output));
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
