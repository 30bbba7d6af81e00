/** Puts an applet on a device, and checks that it is there and has started. */
import { sleep, throwIfCancelled } from '../../../shared/async.ts';
import { cancelled, DockError, hasCode } from '../../../shared/errors.ts';
import type { InstallProgress } from '../../../shared/model/applets.ts';
import { type Crash, crashHeadline } from '../../../shared/model/crashes.ts';
import type { Install } from '../../devices/installs.ts';
import type { InstalledApplet } from '../../protocols/wamr/client.ts';
import type { Blobs } from '../../store/blobs.ts';
import type { Talk } from './common.ts';

/** The device's reply races with `on_init`, so its console is watched for this long afterwards. */
const SETTLE_MS = 250;
const PROGRESS_INTERVAL_MS = 100;

export interface Deployed {
  installed: InstalledApplet;
  checked: string[];
  unchecked: string[];
}

type Report = (progress: InstallProgress) => void;

export async function uninstall({ device, client, wait }: Talk, name: string, type?: string): Promise<void> {
  device.recorder.mark(`Uninstalling ${name}`);
  await client.uninstall(name, wait, type);
  device.installs.forget(name);
  device.appletsChanged.emit();
}

/** Once begun, it is not cancelled: the frame has to be finished, and then the device will act on it. */
async function send(
  { device, client, wait }: Talk,
  install: Install,
  bytes: Uint8Array,
  report: Report,
): Promise<void> {
  let reportedAt = -Infinity;
  const onProgress = (sent: number, total: number): void => {
    if (sent < total && performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    report({ phase: 'sending', sent, total });
  };
  device.installing = install;
  device.recorder.mark(`Installing ${install.applet}`);
  try {
    await client.install(install.applet, bytes, install.options, { timeoutMs: wait.timeoutMs, onProgress });
    device.installs.record(install);
    device.appletsChanged.emit();
  } catch (error) {
    if (!hasCode(error, 'link-lost')) throw error;
    const hint =
      'Reconnect, and list the applets. A real WAMR device that got only part of a module must be restarted first.';
    throw new DockError(
      'link-lost',
      `The link to ${client.link.name} was lost while installing ${install.applet}.`,
      hint,
    );
  } finally {
    device.installing = null;
  }
}

async function verify(talk: Talk, name: string, crashes: readonly Crash[]): Promise<Deployed> {
  const { device, session, client, wait } = talk;
  const watchesConsole = session.has('console') && session.stateOf('console').status === 'online';
  if (watchesConsole) await sleep(SETTLE_MS);
  const installed = (await client.list({ timeoutMs: wait.timeoutMs })).find((applet) => applet.name === name);
  if (!installed) {
    const hint = 'It may have restarted, which makes it forget its applets. Its console will tell.';
    throw new DockError('start-failed', `The device accepted ${name}, but does not list it.`, hint);
  }
  await device.recorder.reader.settled();
  const crash = crashes.find(({ applet, handler }) => applet === name && handler === 'on_init');
  if (crash) {
    const hint = 'It stays installed but will not run. Correct it, then install it again with --replace.';
    throw new DockError('start-failed', `${name} did not start. ${crashHeadline(crash)}.`, hint, crash);
  }
  const checked = ['the device lists it'];
  if (watchesConsole)
    return { installed, checked: [...checked, 'its console showed no trap in on_init'], unchecked: [] };
  return { installed, checked, unchecked: ['whether on_init succeeded, which only the console tells'] };
}

/** If the new applet is refused or cancelled after an old one was removed for it, the old one is put back. */
export async function deploy(
  talk: Talk,
  install: Install,
  blobs: Blobs,
  replace: boolean,
  report: Report,
): Promise<Deployed> {
  const { device, client, wait } = talk;
  const { applet: name } = install;
  const bytes = blobs.get(install.sent);
  const regardless = { ...talk, wait: { timeoutMs: wait.timeoutMs } };
  const replacing = replace && (await client.list(wait)).some((applet) => applet.name === name);
  const previous = replacing ? device.installs.find(name) : undefined;
  throwIfCancelled(wait.signal);
  if (replacing) {
    report({ phase: 'replacing' });
    await uninstall(regardless, name);
  }
  const crashes: Crash[] = [];
  const stopWatching = device.recorder.crashed.on((crash) => crashes.push(crash));
  try {
    await send(talk, install, bytes, report);
    if (wait.signal?.aborted) {
      await uninstall(regardless, name);
      throw cancelled();
    }
    report({ phase: 'verifying' });
    return await verify(talk, name, crashes);
  } catch (error) {
    const undo = previous && (hasCode(error, 'device-refused') || hasCode(error, 'cancelled'));
    if (undo) await send(talk, previous, blobs.get(previous.sent), () => {});
    throw error;
  } finally {
    stopWatching();
  }
}
