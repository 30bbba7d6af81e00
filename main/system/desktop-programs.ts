/** Starts the user's own programs, by name or by a link, and never through a shell. */
import { execFile, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { plainEnvironment } from './environment.ts';

/** A launcher ends at once, and an editor runs on. One that has not failed by then has started. */
const FAILS_WITHIN_MS = 3000;
const QUERY_TIMEOUT_MS = 10_000;

const OPENERS: Partial<Record<NodeJS.Platform, [string, ...string[]]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

export type LaunchResult = 'started' | 'missing' | 'failed';

export function hasDisplay(): boolean {
  return process.platform in OPENERS || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

/** The program outlives us. */
export function startProgram(program: string, args: string[]): Promise<LaunchResult> {
  return new Promise((resolve) => {
    // Windows looks for a program in the current folder first, and cannot remove a folder that a program runs in.
    // https://github.com/libuv/libuv/blob/v1.46.0/src/win/process.c
    const cwd = existsSync(homedir()) ? homedir() : undefined;
    const child = spawn(program, args, { stdio: 'ignore', detached: true, cwd, env: plainEnvironment() });
    const timer = setTimeout(() => resolve('started'), FAILS_WITHIN_MS);
    const end = (outcome: LaunchResult): void => {
      clearTimeout(timer);
      resolve(outcome);
    };
    child.on('error', (error: NodeJS.ErrnoException) => end(error.code === 'ENOENT' ? 'missing' : 'failed'));
    child.on('exit', (code) => end(code === 0 ? 'started' : 'failed'));
    child.unref();
  });
}

export function openUrl(url: string): Promise<LaunchResult> {
  const [program, ...leading] = OPENERS[process.platform] ?? ['xdg-open'];
  return startProgram(program, [...leading, url]);
}

function printsSomething(program: string, args: string[]): Promise<boolean> {
  const options = { timeout: QUERY_TIMEOUT_MS, windowsHide: true, env: plainEnvironment() };
  return new Promise((resolve) =>
    execFile(program, args, options, (error, stdout) => resolve(!error && stdout.trim() !== '')),
  );
}

/** With no handler, xdg-open gives the link to a web browser and rundll32 succeeds. Only macOS's `open` fails. */
export async function mayHaveHandler(scheme: string): Promise<boolean> {
  if (process.platform === 'darwin') return true;
  if (process.platform === 'win32') return printsSomething('reg', ['query', `HKCR\\${scheme}`, '/v', 'URL Protocol']);
  return printsSomething('xdg-mime', ['query', 'default', `x-scheme-handler/${scheme}`]);
}
