import { isDeepStrictEqual } from 'node:util';
import type { Wait } from '../../../shared/async.ts';
import { toHex } from '../../../shared/bytes.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { hasCrashed } from '../../../shared/model/applets.ts';
import { type Crash, crashHeadline } from '../../../shared/model/crashes.ts';
import { formatBytes } from '../../../shared/units.ts';
import type { Install } from '../../devices/installs.ts';
import { appletCapacity, BOARDS } from '../../protocols/wasefire/boards.ts';
import { WasefireClient } from '../../protocols/wasefire/client.ts';
import { withTrailer } from '../../protocols/wasefire/trailer.ts';
import type { TransferOptions } from '../../protocols/wasefire/transfer.ts';
import { START_FAILED } from '../../simulator/console-lines.ts';
import { hasLiveConsole, outgoing, recordInstall, settle, throttled, watchingCrashes, withLoss } from '../deploying.ts';
import type { AppletConnection, DeployOptions, InstallOutcome, ReportedApplet } from '../driver.ts';
import { type OutgoingApplet, ownClient } from '../driver.ts';
import { metadataOf, payloadFor } from './payload.ts';

export type WasefireAppletConnection = AppletConnection<WasefireClient>;

const LOST_HINT = 'The applet that was there is erased. Reconnect, and install again.';
const LOST_AT_START_HINT =
  'All of it had been sent, so it is probably stored, and may be crashing the platform as it starts.';
const SMALLEST_FLASH_BYTES = Math.min(...Object.values(BOARDS).map(appletCapacity));

/** A device holds one applet. Before API version 11 it does not keep its name, so ours stands in. */
export async function currentApplet({
  client,
  device,
  wait,
}: WasefireAppletConnection): Promise<ReportedApplet | null> {
  const status = await client.status(wait);
  if (status === null && !device.installing) device.installs.forgetAllBut(null);
  if (status === null) return null;
  const about = status === 'killed' ? null : await client.metadata(wait);
  const [ours] = device.installs.all();
  // Another tool has installed something since, so our copy is not of what is there.
  if (
    about &&
    ours &&
    !isDeepStrictEqual(
      [about.name, toHex(about.version)],
      [ours.applet, toHex(metadataOf('', ours.options.version).version)],
    )
  )
    device.installs.forget(ours.applet);
  const name = (about ? about.name : ours?.applet) || 'applet';
  return { name, heap: null, version: about && toHex(about.version), status };
}

/** The same device, over a new link if the old one has closed. */
export async function reconnected(connection: WasefireAppletConnection): Promise<WasefireAppletConnection> {
  return { ...connection, client: ownClient(await connection.session.client(connection.wait), WasefireClient) };
}

export async function uninstall({ client, device, wait }: WasefireAppletConnection): Promise<void> {
  await client.uninstall(wait);
  device.installs.forgetAllBut(null);
  device.appletsChanged.emit();
}

/** Where a device only says that an applet trapped, the simulator can say where. */
export function endedBadly(
  code: 'start-failed' | 'handler-crashed',
  { name, status }: ReportedApplet,
  crash: Crash | undefined,
): DockError {
  if (crash)
    return new DockError(
      code,
      `${crashHeadline(crash)}.`,
      `\`wasmdock crashes show ${crash.id}\` shows it with its source.`,
      { crash },
    );
  return new DockError(
    code,
    `${name} ${status}, and the device does not tell where.`,
    '`wasmdock applet simulate` runs the same build on the simulator, which does.',
  );
}

/** The device's answer to an install says nothing of whether the applet is valid. Its status afterwards says some. */
export async function verify(
  connection: WasefireAppletConnection,
  name: string,
  crashes: () => Promise<Crash[]>,
): Promise<InstallOutcome> {
  await settle();
  // An applet may reboot the device as it starts.
  const installed = await currentApplet(
    await reconnected({ ...connection, wait: { timeoutMs: connection.wait.timeoutMs } }),
  );
  if (installed && hasCrashed(installed)) {
    // A hang is reported just before the answer that it held up.
    if (hasLiveConsole(connection)) await settle();
    throw endedBadly('start-failed', installed, (await crashes())[0]);
  }
  if (!installed || installed.status === 'killed' || installed.name !== name) {
    throw new DockError(
      'start-failed',
      `The device accepted ${name}, but did not start it.`,
      'Its own log may say why.',
    );
  }
  if (installed.status === 'running')
    return { installed, checked: ['the device says that it is running'], unchecked: [] };
  const [, reason] = (await connection.device.recorder.lastLine()).split(START_FAILED);
  if (reason)
    throw new DockError(
      'start-failed',
      `The device stored ${name}, but cannot start it: ${reason}.`,
      'Correct that, and install it again.',
    );
  const unchecked = hasLiveConsole(connection)
    ? []
    : ['whether it ran at all, since one that fails to load has the same status'];
  return { installed, checked: ['the device says that it has exited'], unchecked };
}

/** An applet made ready for one device. */
interface Transfer {
  /** What it will take of the device's flash. */
  flashBytes: number;
  start(options: TransferOptions): Promise<void>;
}

/** How every module reaches a Wasefire device: with the side table and the trailer that its version needs. */
export async function prepareTransfer(client: WasefireClient, applet: OutgoingApplet, wait: Wait): Promise<Transfer> {
  const about = metadataOf(applet.applet, applet.options.version);
  const payload = payloadFor(applet, await client.info(wait));
  return {
    flashBytes: withTrailer(payload, about).length,
    start: (options) => client.install(payload, about, options),
  };
}

async function send(
  connection: WasefireAppletConnection,
  install: Install,
  { dryRun, report }: DeployOptions,
  onStart?: () => void,
): Promise<void> {
  const { client, device, wait } = connection;
  const { flashBytes: size, start } = await prepareTransfer(client, outgoing(connection, install), wait);
  // Starting erases the applet that is there, so a new one that cannot fit must be found out first.
  const capacity = size > SMALLEST_FLASH_BYTES ? await client.capacity(wait) : null;
  if (capacity !== null && size > capacity) {
    const message = `${install.applet} takes ${formatBytes(size)} of flash, and this device has ${formatBytes(capacity)}.`;
    throw new DockError('unsuitable-module', message, 'Optimise it for size.');
  }
  let isSent = false;
  const showProgress = throttled(report);
  const onProgress = (sent: number, total: number): void => {
    isSent = sent === total;
    showProgress(sent, total);
  };
  const transfer = (): Promise<void> => start({ ...wait, dryRun, onProgress });
  if (dryRun) return transfer();
  onStart?.();
  await recordInstall(connection, install, LOST_HINT, transfer).catch((error) => {
    if (!hasCode(error, 'link-lost') && !hasCode(error, 'no-answer')) throw error;
    throw new DockError(error.code, error.message, isSent ? LOST_AT_START_HINT : LOST_HINT, { cause: error });
  });
  device.installs.forgetAllBut(install.applet);
}

/** An install that is cancelled or refused halfway puts back the kept copy of the applet that it erased. */
export async function deploy(
  connection: WasefireAppletConnection,
  install: Install,
  options: DeployOptions,
): Promise<InstallOutcome> {
  const { type, heap, timers, watchdogMs } = install.options;
  if ([type, heap, timers, watchdogMs].some((option) => option !== undefined))
    throw new DockError('bad-usage', 'The type, heap, timers and watchdog are WAMR’s.', 'Leave them out for Wasefire.');
  await connection.client.installService(connection.wait);
  const before = await currentApplet(connection);
  const previous = before && connection.device.installs.restorable(before.name);
  let started = false;
  return watchingCrashes(connection, async (crashes) => {
    try {
      await send(connection, install, options, () => {
        started = true;
      });
    } catch (error) {
      if (!started || !(hasCode(error, 'device-refused') || hasCode(error, 'cancelled'))) throw error;
      const regardless = { ...connection, wait: { timeoutMs: connection.wait.timeoutMs } };
      await (previous ? send(regardless, previous, { report: () => {} }) : uninstall(regardless));
      throw before && !previous ? withLoss(error, before.name) : error;
    }
    if (options.dryRun) {
      const installed = { name: install.applet, heap: null, version: install.options.version ?? '', status: null };
      return {
        installed,
        checked: ['the device took every step, and changed nothing'],
        unchecked: ['whether it would start'],
      };
    }
    options.report({ phase: 'verifying' });
    return verify(connection, install.applet, crashes);
  });
}
