/** What installing has in common on every platform. */

import { sleep } from '../../shared/async.ts';
import { DockError, hasCode } from '../../shared/errors.ts';
import type { InstallProgress } from '../../shared/model/applets.ts';
import type { Crash } from '../../shared/model/crashes.ts';
import type { Install } from '../devices/installs.ts';
import type { AppletConnection, DeployOptions, OutgoingApplet } from './driver.ts';

/** A device's reply races with the applet's start, so the outcome is judged this much later. */
const SETTLE_MS = 250;
const PROGRESS_INTERVAL_MS = 100;

export type OnProgress = (sent: number, total: number) => void;

/** Passes on ten reports a second, and always the last. */
export function throttleProgress<Progress>(
  report: (progress: Progress) => void,
  isLast: (progress: Progress) => boolean,
): (progress: Progress) => void {
  let reportedAt = -Infinity;
  return (progress) => {
    if (!isLast(progress) && performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    report(progress);
  };
}

export function throttled(report: DeployOptions['report']): OnProgress {
  const pass = throttleProgress<InstallProgress & { phase: 'sending' }>(report, ({ sent, total }) => sent >= total);
  return (sent, total) => pass({ phase: 'sending', sent, total });
}

/** Runs `send` with the applet's symbols already at hand, and records the install if it succeeds. */
export async function recordInstall(
  { device, client }: AppletConnection,
  install: Install,
  lostHint: string,
  send: () => Promise<void>,
): Promise<void> {
  device.installing = install;
  device.recorder.mark(`Installing ${install.applet}`);
  try {
    await send();
    device.installs.record(install);
  } catch (error) {
    if (!hasCode(error, 'link-lost')) throw error;
    throw new DockError(
      'link-lost',
      `The link to ${client.link.name} was lost while installing ${install.applet}.`,
      lostHint,
      { cause: error },
    );
  } finally {
    device.installing = null;
    device.appletsChanged.emit();
  }
}

export function hasLiveConsole({ session }: AppletConnection): boolean {
  return session.has('console') && session.stateOf('console').status === 'online';
}

export function settle(): Promise<void> {
  return sleep(SETTLE_MS);
}

/** Gives `work` a function that returns the crashes that the console has shown since it began. */
export async function watchingCrashes<T>(
  { device: { recorder } }: AppletConnection,
  work: (seen: () => Promise<Crash[]>) => Promise<T>,
): Promise<T> {
  const crashes: Crash[] = [];
  const stop = recorder.crashed.on((crash) => crashes.push(crash));
  try {
    return await work(() => recorder.reader.settled().then(() => crashes));
  } finally {
    stop();
  }
}

/** Reads the kept copy, and checks it against its hash. */
export function outgoing({ device }: AppletConnection, install: Install): OutgoingApplet {
  return { ...install, bytes: device.installs.bytesOf(install) };
}

export function keptCopy({ device }: AppletConnection, name: string): Install {
  const install = device.installs.find(name);
  if (install) return install;
  throw new DockError(
    'not-found',
    `wasmdock has no copy of ${name} to restart it from.`,
    'Install it with wasmdock first.',
  );
}

/** Adds to an error that the applet which was there before is gone. */
export function withLoss(error: unknown, name: string): unknown {
  if (!(error instanceof DockError)) return error;
  return new DockError(
    error.code,
    error.message,
    `${error.hint} The ${name} that was there is gone, and wasmdock had no copy to put back.`,
    { cause: error },
  );
}
