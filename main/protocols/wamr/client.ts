import type { Wait } from '../../../shared/async.ts';
import { NO_BYTES, toUtf8 } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { APPLET_STATUSES, type AppletStatus } from '../../../shared/model/applets.ts';
import type { AttributeValue, Method } from '../../../shared/model/messages.ts';
import type { InstallOptions } from '../../../shared/schemas.ts';
import { TrappedAtInstall } from '../../../shared/trapped-at-install.ts';
import { type ExchangeOptions, WamrConnection } from './connection.ts';
import { decodeContainer, valuesOf } from './container.ts';
import { FrameType } from './frame.ts';
import { Action, Format, type Request, type Response } from './packets.ts';
import type { Payload } from './payload.ts';
import { isSuccess, statusText } from './status.ts';

export interface InstalledApplet {
  name: string;
  heap: number;
  /** Only wasmdock's embedded-wasm device tells. */
  status?: AppletStatus;
}

export const ERROR_KEY = 'error message';
/**
 * A device cuts longer ones without a word. See `APP_NAME_MAX_LEN` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/module_wasm_app.c
 */
export const MAX_NAME_BYTES = 126;
const MAX_EVENT_KEY_BYTES = 255;

const REFUSAL_HINTS: [RegExp, string][] = [
  [/already installed/, 'Uninstall it first, choose another name, or install with --replace.'],
  [/exceed max app/, 'The device is full. Uninstall an applet first.'],
  [/no app found|app is not found|invalid applet name/, '`wasmdock applet list` shows what is installed.'],
  [/zero byte expected/, 'The device lacks reference types. With clang, compile with -mcpu=mvp.'],
  [/running mode/, '`wasmdock sim tiers` lists the modes.'],
  [/AOT/, "Install the .wasm, or compile it with the wamrc that matches the device's version and processor."],
  [/allocate|memory/i, 'Ask for a smaller heap, or link the module with less memory.'],
];

export function checkAppletName(name: string): void {
  // The name goes into a URL that the device does not percent-decode. See `find_key_value` in
  // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/app-native-shared/restful_utils.c
  if (name && !/[&\p{Cc}]/u.test(name) && toUtf8(name).length <= MAX_NAME_BYTES) return;
  throw new DockError(
    'bad-usage',
    `"${name}" cannot be the name of an applet.`,
    `Give a name of 1 to ${MAX_NAME_BYTES} bytes, with no "&" or control characters.`,
  );
}

function managementUrl(name: string, settings: Record<string, string | number | undefined> = {}): string {
  checkAppletName(name);
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return `/applet?name=${name}${given.map(([key, value]) => `&${key}=${value}`).join('')}`;
}

function eventUrl(key: string): string {
  if (toUtf8(key).length <= MAX_EVENT_KEY_BYTES) return `/event/${key}`;
  throw new DockError('bad-usage', `An event key has at most ${MAX_EVENT_KEY_BYTES} bytes.`, 'Use a shorter one.');
}

function successValues({ status, payload }: Response): Record<string, AttributeValue> {
  const values = valuesOf(decodeContainer(payload));
  if (isSuccess(status)) return values;
  const reason = String(values[ERROR_KEY] ?? `status ${status}, ${statusText(status)}`);
  const hint = REFUSAL_HINTS.find(([pattern]) => pattern.test(reason))?.[1] ?? "The device's console may say more.";
  // The reason is all that tells a trap from any other refusal.
  const Refusal = reason.includes('Exception: ') ? TrappedAtInstall : DockError;
  throw new Refusal('device-refused', `The device refused: ${reason}`, hint);
}

function unexpectedListing(): DockError {
  const hint = 'An applet may have taken over the URL /applet. Restart the device.';
  return new DockError('bad-reply', "The device's list of applets cannot be read.", hint);
}

function toApplet(name: unknown, heap: unknown, told: unknown): InstalledApplet {
  if (typeof name !== 'string' || typeof heap !== 'number') throw unexpectedListing();
  const status = APPLET_STATUSES.find((each) => each === told);
  return { name, heap, ...(status && { status }) };
}

/** The host's side of WAMR's app manager. It sends a module as it is given: validation belongs to its callers. */
export class WamrClient extends WamrConnection {
  /** How many listeners each event key has. A device keeps one subscription per key, for all hosts. */
  private readonly listeners = new Map<string, number>();

  async install(name: string, module: Uint8Array, settings: InstallOptions, options: ExchangeOptions): Promise<void> {
    const { type, heap, timers, watchdogMs: wd } = settings;
    const url = managementUrl(name, { type, heap, timers, wd });
    const request = { action: Action.PUT, format: Format.raw, url, payload: module };
    successValues(await this.exchange(FrameType.install, request, options));
  }

  async uninstall(name: string, wait: Wait, type?: string): Promise<void> {
    await this.manage('DELETE', managementUrl(name, { type }), wait);
  }

  /** Newest first. */
  async list(wait: Wait): Promise<InstalledApplet[]> {
    const values = await this.manage('GET', '/applet', wait);
    if (typeof values.num !== 'number') throw unexpectedListing();
    const applets: InstalledApplet[] = [];
    for (let nth = 1; nth <= values.num; nth++)
      applets.push(toApplet(values[`applet${nth}`], values[`heap${nth}`], values[`status${nth}`]));
    return applets;
  }

  async query(name: string, wait: Wait): Promise<InstalledApplet> {
    const values = await this.manage('GET', managementUrl(name), wait);
    return toApplet(values.name, values.heap, values.status);
  }

  /** Any status is an answer here, since applets choose their own. */
  request(method: Method, url: string, { format, payload }: Payload, wait: Wait): Promise<Response> {
    return this.exchange(FrameType.request, { action: Action[method], format, url, payload }, wait);
  }

  /** Returns the function that stops listening. The last listener to stop unsubscribes the device. */
  async subscribe(key: string, listener: (event: Request) => void, wait: Wait): Promise<() => Promise<void>> {
    const url = eventUrl(key);
    const stopListening = this.events.on((event) => {
      if (event.url === key) listener(event);
    });
    const count = (change: number): number => {
      const listeners = (this.listeners.get(key) ?? 0) + change;
      this.listeners.set(key, listeners);
      return listeners;
    };
    const leave = (): number => {
      stopListening();
      return count(-1);
    };
    count(+1);
    try {
      await this.manage('PUT', url, wait);
    } catch (error) {
      leave();
      throw error;
    }
    return async () => {
      if (leave() === 0) await this.unsubscribe(key, { timeoutMs: wait.timeoutMs });
    };
  }

  async unsubscribe(key: string, wait: Wait): Promise<void> {
    await this.manage('DELETE', eventUrl(key), wait);
  }

  private async manage(method: Method, url: string, wait: Wait): Promise<Record<string, AttributeValue>> {
    return successValues(await this.request(method, url, { format: Format.attributes, payload: NO_BYTES }, wait));
  }
}
