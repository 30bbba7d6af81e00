import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { deferred, type Wait, within } from '../../../shared/async.ts';
import { type DockError, fromErrorData } from '../../../shared/errors.ts';
import { layoutOf, programPath } from '../../store/paths.ts';
import { lastingCommand } from '../../system/app-image.ts';
import { nodeEnvironment } from '../../system/environment.ts';
import { coreLost } from './core-lost.ts';
import type { StartReport } from './process.ts';

/** A log that cannot be written, as after one run with sudo, is no reason not to start. */
function openLog(home: string): number | 'ignore' {
  try {
    return openSync(layoutOf(home).coreLog, 'a');
  } catch {
    return 'ignore';
  }
}

/** Starts a core's process, and waits for its report. One that dies is noticed at once, however long the wait. */
export async function startCore(home: string, wait: Wait): Promise<'ready' | 'taken'> {
  const log = openLog(home);
  const { program, args } = lastingCommand(programPath('core'), [home]);
  // The core serves other commands too, so it does not inherit this one's `--encoding`.
  const env = { ...nodeEnvironment(), WASMDOCK_HOME: home, WASMDOCK_ENCODING: undefined };
  // Detached, so that Ctrl-C in the terminal that happened to start it does not end it for everyone.
  const options = { cwd: home, detached: true, env };
  const child = spawn(program, args, { ...options, stdio: ['ignore', log, log, 'ipc'] });
  if (log !== 'ignore') closeSync(log);
  const reported = deferred<StartReport>();
  const failed = (): DockError => coreLost(home, 'did not start');
  child.on('message', reported.resolve).on('disconnect', () => reported.reject(failed()));
  child.on('error', () => reported.reject(failed()));
  try {
    const report = await within(reported.promise, wait, failed);
    if (report.outcome === 'failed') throw fromErrorData(report.error);
    return report.outcome;
  } finally {
    if (child.connected) child.disconnect();
    child.unref();
  }
}
