import { sleep, type Wait } from '../../../shared/async.ts';
import { NO_BYTES, toHex } from '../../../shared/bytes.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import type { AppletStatus } from '../../../shared/model/applets.ts';
import { type FirmwareSide, ONE_SIDE, type PlatformInfo } from '../../../shared/model/wasefire.ts';
import { formatDuration } from '../../../shared/units.ts';
import { isRefusal, ServiceCaller } from './caller.ts';
import { isError, WasefireError } from './errors.ts';
import { hasService, type Metadata } from './services.ts';
import { withTrailer } from './trailer.ts';
import { sendPayload, type TransferOptions, type TransferPlan } from './transfer.ts';

/** A flash region's last word holds the applet's length. */
const LENGTH_WORD_BYTES = 4;
const MAX_POLL_MS = 100;
/** An applet that has just started may not have registered its handler yet. */
const HANDLER_GRACE_MS = 500;

function sideOf(info: Metadata | Uint8Array): FirmwareSide {
  return info instanceof Uint8Array
    ? { name: null, version: toHex(info) }
    : { name: info.name, version: toHex(info.version) };
}

function oppositeOf(info: Metadata | Uint8Array | WasefireError): Pick<PlatformInfo, 'opposite' | 'oppositeProblem'> {
  if (!(info instanceof WasefireError)) return { opposite: sideOf(info), oppositeProblem: null };
  if (isError(info, 'World:NotEnough')) return { opposite: null, oppositeProblem: ONE_SIDE };
  if (isError(info, 'World:NotFound')) return { opposite: null, oppositeProblem: 'blank' };
  return { opposite: null, oppositeProblem: info.message };
}

/** What a user asks of a Wasefire device, by whichever services its API version has. Modules are sent as given. */
export class WasefireClient extends ServiceCaller {
  /** What the device's version does not tell is null. */
  async info(wait: Wait): Promise<PlatformInfo> {
    const apiVersion = await this.apiVersion(wait);
    const unknown = {
      apiVersion,
      serial: null,
      appletKind: null,
      side: null,
      running: null,
      opposite: null,
      oppositeProblem: null,
    };
    if (apiVersion === 0) return unknown;
    const service = await this.choose(wait, 'platformInfo3', 'platformInfo2', 'platformInfo1', 'platformInfo0');
    const info = await this.call(service, null, wait);
    return {
      ...unknown,
      serial: toHex(info.serial),
      running: sideOf('running' in info ? info.running : info.version),
      ...('appletKind' in info && { appletKind: info.appletKind }),
      ...('side' in info && { side: info.side, ...oppositeOf(info.opposite) }),
    };
  }

  /** Null if no applet is installed. */
  async status(wait: Wait): Promise<AppletStatus | null> {
    try {
      return (await this.call('appletExitStatus', null, wait)) ?? 'running';
    } catch (error) {
      if (isRefusal(error, 'User:NotFound')) return null;
      throw error;
    }
  }

  /**
   * Null if the device keeps none. It points into the applet's storage, so once an install or uninstall has begun it
   * is garbage: ask for the status first.
   */
  async metadata(wait: Wait): Promise<Metadata | null> {
    if (!hasService(await this.apiVersion(wait), 'appletMetadata')) return null;
    return this.call('appletMetadata', null, wait).catch((error) =>
      isRefusal(error, 'User:NotFound') || isRefusal(error, 'World:NotImplemented') ? null : Promise.reject(error),
    );
  }

  /** The bytes that an applet may take, learned from a dry run. Null if there is no limit, or the device does not tell. */
  async capacity(wait: Wait): Promise<number | null> {
    if ((await this.installService(wait)) === 'appletInstall0') return null;
    const { chunkSize, pages } = await this.transfer(NO_BYTES, { ...wait, dryRun: true });
    return pages > 0 ? chunkSize * pages - LENGTH_WORD_BYTES : null;
  }

  async install(applet: Uint8Array, about: Metadata, options: TransferOptions): Promise<void> {
    const hasTrailer = (await this.installService(options)) === 'appletInstall2';
    await this.transfer(hasTrailer ? withTrailer(applet, about) : applet, options);
  }

  async uninstall(wait: Wait): Promise<void> {
    if ((await this.installService(wait)) === 'appletInstall0') await this.call('appletUninstall0', null, wait);
    // Half an uninstall would leave the device in the middle of a transfer.
    else await this.transfer(NO_BYTES, { timeoutMs: wait.timeoutMs });
  }

  /** Hands the applet a request, and polls for its response. */
  async rpc(request: Uint8Array, wait: Wait): Promise<Uint8Array> {
    const startedAt = performance.now();
    let delivered = false;
    for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, MAX_POLL_MS)) {
      const elapsedMs = performance.now() - startedAt;
      delivered ||= await this.deliver(request, wait, elapsedMs < HANDLER_GRACE_MS);
      const response = delivered ? await this.call('appletResponse', null, wait) : null;
      if (response) return response;
      if (delivered && elapsedMs > wait.timeoutMs) {
        const message = `The applet took the request, but did not answer within ${formatDuration(wait.timeoutMs)}.`;
        throw new DockError(
          'no-answer',
          message,
          'Its handler runs only while it waits for callbacks. If it is slow, give a longer timeout.',
        );
      }
      await sleep(pauseMs, wait.signal);
    }
  }

  /** The device does not answer: the link drops. */
  async reboot(wait: Wait): Promise<void> {
    await this.apiVersion(wait);
    try {
      await this.call('platformReboot', null, wait);
    } catch (error) {
      if (!hasCode(error, 'link-lost')) throw error;
    }
    await this.link.close();
  }

  private async deliver(request: Uint8Array, wait: Wait, mayRetry: boolean): Promise<boolean> {
    try {
      await this.call('appletRequest', request, wait);
      return true;
    } catch (error) {
      if (!isRefusal(error, 'World:InvalidState')) throw error;
      if (mayRetry) return false;
      throw new DockError(
        'device-refused',
        'The applet takes no requests.',
        'It has to register a handler for them, with the import ppe.',
        { cause: error },
      );
    }
  }

  installService(wait: Wait): Promise<`appletInstall${0 | 1 | 2}`> {
    return this.choose(wait, 'appletInstall2', 'appletInstall1', 'appletInstall0');
  }

  private async transfer(payload: Uint8Array, options: TransferOptions): Promise<TransferPlan> {
    const service = await this.installService(options);
    const plan = await sendPayload(this, service, payload, options);
    await this.call(service, { kind: 'finish', value: null }, options);
    return plan;
  }
}
