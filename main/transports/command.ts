/** A program's output as a console, for RTT and defmt tools and Wasefire's host platform. No shell is involved. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { homedir } from 'node:os';
import { Duplex, PassThrough, type Readable } from 'node:stream';
import { commandWords } from '../../shared/command-words.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { plainEnvironment } from '../system/environment.ts';
import { guardProcessGroup } from '../system/orphan-guard.ts';
import { type Link, StreamLink } from './link.ts';

const HALF_LINE_MS = 50;
const KILL_AFTER_MS = 2000;

/** Holds half a line back for a moment, so that the other stream's lines do not land inside it. */
function pipeWholeLines(source: Readable, merged: PassThrough): void {
  let half = Buffer.alloc(0);
  let timer: NodeJS.Timeout | undefined;
  const release = (length: number = half.length): void => {
    if (length > 0 && merged.writable && !merged.write(half.subarray(0, length))) source.pause();
    half = half.subarray(length);
    clearTimeout(timer);
    if (half.length > 0) timer = setTimeout(release, HALF_LINE_MS);
  };
  merged.on('drain', () => source.resume()).on('close', () => source.destroy());
  source.on('end', release).on('data', (bytes: Buffer) => {
    const waiting = half.length;
    half = Buffer.concat([half, bytes]);
    const lastLineFeed = half.lastIndexOf('\n');
    release(lastLineFeed >= 0 ? lastLineFeed + 1 : waiting);
  });
}

export async function openCommand(command: string): Promise<Link> {
  const [program = '', ...args] = commandWords(command) ?? [];
  // A group of its own, so that what it starts ends with it.
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { cwd: homedir(), env: plainEnvironment(), detached, windowsHide: true });
  await once(child, 'spawn').catch((error) => {
    const hint =
      'Give its whole path, since PATH is that of the wasmdock that started first; and quotes around a word that has spaces.';
    throw new DockError('no-device', `${program} cannot be started (${messageOf(error)}).`, hint, { cause: error });
  });
  const output = new PassThrough();
  const exited = once(child, 'close');
  for (const source of [child.stdout, child.stderr]) pipeWholeLines(source, output);
  child.stdin.on('error', () => {});
  const stream = new Duplex({
    read: () => void output.resume(),
    write: (bytes, _encoding, done) => void child.stdin.write(bytes, done),
  });
  output.on('data', (bytes) => {
    const wantsMore = stream.push(bytes);
    if (!wantsMore) output.pause();
  });
  output.on('end', () => stream.push(null));
  stream.on('end', () => stream.destroy());
  void exited.then(() => output.end());

  const signal = (name: NodeJS.Signals): void => {
    try {
      if (detached) process.kill(-(child.pid as number), name);
      else
        spawn('taskkill', ['/T', '/F', '/PID', String(child.pid)], { windowsHide: true }).on('error', () =>
          child.kill(),
        );
    } catch {
      // It has just ended.
    }
  };
  if (detached) {
    const dismissGuard = guardProcessGroup(child.pid as number, KILL_AFTER_MS);
    child.once('exit', () => {
      // What it leaves running would hold the probe, or keep its output open for ever.
      signal('SIGKILL');
      dismissGuard();
    });
  }
  const stop = (): void => {
    const force = setTimeout(() => signal('SIGKILL'), KILL_AFTER_MS);
    signal('SIGTERM');
    output.destroy();
    void exited.then(() => {
      clearTimeout(force);
      stream.destroy();
    });
  };
  const explainEnd = (): DockError =>
    child.exitCode === 0
      ? new DockError('console-ended', `${program} has ended.`, 'Run it again when you want more.')
      : new DockError(
          'link-lost',
          `${program} ended with ${child.signalCode ?? `exit code ${child.exitCode}`}.`,
          'Its last lines in the log may say why.',
        );
  return new StreamLink(program, stream, stop, explainEnd);
}
