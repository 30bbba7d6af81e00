import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ROOT, tempFolder } from './files.ts';

/** A program that is stopped when the test ends, if it has not ended by then. */
export function launch(command: string, args: string[], options = {}) {
  return supervise(spawn(command, args, options));
}

/** The same, for one that has been started in some other way. */
export function supervise(child) {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await stop()));
  const waitFor = async (pattern: RegExp, name: keyof typeof output = 'stdout') => {
    await expect.poll(() => output[name], { interval: 20 }).toMatch(pattern);
    return pattern.exec(output[name]);
  };
  return { child, output, ended, stop, waitFor };
}

/** The built CLI, or an installed command, with a data folder of its own. */
export function wasmdock(entry = join(ROOT, 'dist/wasmdock.cjs')) {
  const home = tempFolder();
  const env = {
    ...process.env,
    WASMDOCK_HOME: home,
    WASMDOCK_DEVICE: '',
    DEBUGINFOD_URLS: '',
    DISPLAY: '',
    WAYLAND_DISPLAY: '',
  };
  const [program, ...leading] = entry.endsWith('.cjs') ? [process.execPath, entry] : [entry];
  return { home, env, ...commandsOf((...args) => launch(program, [...leading, ...args], { env, cwd: home })) };
}

/** Shorthands for a CLI, wherever `start` runs it. */
export function commandsOf(start: (...args: string[]) => ReturnType<typeof supervise>) {
  const pipe = (input: string | Uint8Array, ...args: string[]) => {
    const running = start(...args);
    running.child.stdin.end(input);
    return running.ended;
  };
  const run = (...args: string[]) => pipe('', ...args);
  /** Expects success, and gives the result. */
  const json = async (...args: string[]) => {
    const { code, stdout, stderr } = await run(...args, '--json');
    expect(code, stdout + stderr).toBe(0);
    return JSON.parse(stdout);
  };
  /** Expects a failure with an exit code, and gives the error. */
  const failure = async (exitCode: number, ...args: string[]) => {
    const { code, stdout, stderr } = await run(...args, '--json');
    expect(code, stdout + stderr).toBe(exitCode);
    expect(stdout + stderr).not.toMatch(/\.[cm]?js:\d+:\d+|node:internal/);
    const { error } = JSON.parse(stdout.trim().split('\n').at(-1));
    expect(error).toMatchObject({ message: expect.stringMatching(/\w/), hint: expect.stringMatching(/\w/) });
    return error;
  };
  const serve = async () => {
    const running = start('serve');
    return { ...running, url: (await running.waitFor(/http:\S+/))[0] };
  };
  const simStart = async (...args: string[]) => {
    const platform = args.includes('--platform') ? [] : ['--platform', 'wamr'];
    const running = start('sim', 'start', ...platform, '--listen', '127.0.0.1:0', ...args);
    const [, applets, port, console] = await running.waitFor(/^listening on (\S+:(\d+))\nlistening on (\S+)\n/);
    return { ...running, applets, port, console };
  };
  return { start, pipe, run, json, failure, serve, simStart };
}

/** The same, with one saved simulated device, named `demo`. */
export async function withDemo(platform = 'wamr', ...flags: string[]) {
  const cli = wasmdock();
  await cli.json('sim', 'create', 'demo', '--platform', platform, ...flags);
  return cli;
}

/** A decoded trace as `function file:line`, one for each location. */
export function places(trace) {
  return trace.frames.flatMap(({ locations }) =>
    locations.map((at) => `${at.function} ${at.file?.split('/').at(-1)}:${at.line}`),
  );
}

export const DIVIDER_STACK = [
  'share divider.c:5',
  'evaluate divider.c:14',
  'on_request divider.c:23',
  'cb0 wasefire.h:42',
];

export const CRASHER_STACK = [
  'settle_bill crasher.c:19',
  'price_order crasher.c:23',
  'take_order crasher.c:27',
  'on_request crasher.c:41',
];
