import { throwIfCancelled } from '../../../shared/async.ts';
import { cancelled, DockError, hasCode } from '../../../shared/errors.ts';
import { type Crash, crashHeadline } from '../../../shared/model/crashes.ts';
import type { Install } from '../../devices/installs.ts';
import { checkAppletName, type InstalledApplet, type WamrClient } from '../../protocols/wamr/client.ts';
import type { ExchangeOptions } from '../../protocols/wamr/connection.ts';
import {
  hasLiveConsole,
  type OnProgress,
  outgoing,
  recordInstall,
  settle,
  throttled,
  watchingCrashes,
  withLoss,
} from '../deploying.ts';
import type { AppletConnection, DeployOptions, InstallOutcome, OutgoingApplet, ReportedApplet } from '../driver.ts';

export type WamrAppletConnection = AppletConnection<WamrClient>;

const LOST_HINT =
  'Reconnect, and list the applets. A real WAMR device that got only part of a module must be restarted first.';

/** The protocol does not tell whether an applet runs. That one has stopped is known from its console. */
export function reported({ device }: WamrAppletConnection, { name, heap }: InstalledApplet): ReportedApplet {
  return { name, heap, version: null, status: device.installs.find(name)?.stopped ? 'trapped' : null };
}

export async function uninstall(
  { device, client, wait }: WamrAppletConnection,
  name: string,
  type?: string,
): Promise<void> {
  device.recorder.mark(`Uninstalling ${name}`);
  await client.uninstall(name, wait, type);
  device.installs.forget(name);
  device.appletsChanged.emit();
}

/** How every module reaches a device that speaks WAMR's protocol. */
export function sendApplet(
  client: WamrClient,
  { applet, bytes, options }: OutgoingApplet,
  wait: ExchangeOptions,
): Promise<void> {
  return client.install(applet, bytes, options, wait);
}

/** Once begun, it is not cancelled: the frame has to be finished, and then the device will act on it. */
function send(
  connection: WamrAppletConnection,
  install: Install,
  applet: OutgoingApplet,
  onProgress?: OnProgress,
): Promise<void> {
  const { client, wait } = connection;
  const options = { timeoutMs: wait.timeoutMs, onProgress };
  return recordInstall(connection, install, LOST_HINT, () => sendApplet(client, applet, options));
}

async function verify(
  connection: WamrAppletConnection,
  name: string,
  crashes: () => Promise<Crash[]>,
): Promise<InstallOutcome> {
  const { client, wait } = connection;
  const watchesConsole = hasLiveConsole(connection);
  if (watchesConsole) await settle();
  const listed = (await client.list({ timeoutMs: wait.timeoutMs })).find((applet) => applet.name === name);
  if (!listed) {
    const hint = 'It may have restarted, which makes it forget its applets. Its console will tell.';
    throw new DockError('start-failed', `The device accepted ${name}, but does not list it.`, hint);
  }
  const crash = (await crashes()).find(({ applet, handler }) => applet === name && handler === 'on_init');
  if (crash) {
    const hint = 'It stays installed but will not run. Correct it, then install it again with --replace.';
    throw new DockError('start-failed', `${name} did not start. ${crashHeadline(crash)}.`, hint, { crash });
  }
  const installed = reported(connection, listed);
  const checked = ['the device lists it'];
  if (watchesConsole)
    return { installed, checked: [...checked, 'its console showed no trap in on_init'], unchecked: [] };
  return { installed, checked, unchecked: ['whether on_init succeeded, which only the console tells'] };
}

/** If the new applet is refused or cancelled after an old one was removed for it, the kept copy of that is put back. */
export async function deploy(
  connection: WamrAppletConnection,
  install: Install,
  { replace, dryRun, report }: DeployOptions,
): Promise<InstallOutcome> {
  const { device, client, wait } = connection;
  const { applet: name } = install;
  checkAppletName(name);
  if (dryRun)
    throw new DockError(
      'unsupported',
      "WAMR's protocol has no dry run.",
      '`wasmdock inspect FILE` checks a module without a device.',
    );
  const applet = outgoing(connection, install);
  const regardless = { ...connection, wait: { timeoutMs: wait.timeoutMs } };
  const replacing = replace && (await client.list(wait)).some((listed) => listed.name === name);
  const previous = device.installs.restorable(name);
  throwIfCancelled(wait.signal);
  if (replacing) {
    report({ phase: 'replacing' });
    await uninstall(regardless, name);
  }
  return watchingCrashes(connection, async (crashes) => {
    try {
      await send(connection, install, applet, throttled(report));
      if (wait.signal?.aborted) {
        await uninstall(regardless, name);
        throw cancelled();
      }
    } catch (error) {
      if (!replacing || !(hasCode(error, 'device-refused') || hasCode(error, 'cancelled'))) throw error;
      if (!previous) throw withLoss(error, name);
      await send(connection, previous, outgoing(connection, previous));
      throw error;
    }
    report({ phase: 'verifying' });
    return verify(connection, name, crashes);
  });
}
