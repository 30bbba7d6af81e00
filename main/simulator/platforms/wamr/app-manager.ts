import { NO_BYTES } from '../../../../shared/bytes.ts';
import { messageOf } from '../../../../shared/errors.ts';
import type { Attribute } from '../../../../shared/model/messages.ts';
import { encodeContainer } from '../../../protocols/wamr/container.ts';
import { Action, Format, type Request } from '../../../protocols/wamr/packets.ts';
import { Status } from '../../../protocols/wamr/status.ts';
import { Mailbox } from '../../scheduler/mailbox.ts';
import { hungRecord, QUEUE_LENGTH, WamrApplet } from './applet.ts';
import type { WamrDevice } from './device.ts';
import {
  AppManagerError,
  checkHeader,
  INSTALL_FAILED,
  loadModule,
  queryValue,
  readSettings,
} from './install-request.ts';

const MAX_APPLETS = 3;
const MODULE_TYPES = ['wasm'];

/** Serves `/applet`: install, uninstall, list and query. */
export class AppManager {
  /** Newest first. */
  private applets: WamrApplet[] = [];
  private nextId = 1;

  constructor(private readonly device: WamrDevice) {
    // Applets can send these requests too, and must have returned before one is acted on.
    const mailbox = new Mailbox(device.board.scheduler, QUEUE_LENGTH);
    device.router.serve('/applet', (request) => mailbox.post(request.url, () => this.handle(request)));
  }

  /** Installs an applet that was saved before this boot. */
  restore(url: string, bytes: Uint8Array): void {
    this.install(
      url,
      bytes,
      () => {},
      (message) => this.device.board.console.line(message),
    );
  }

  /** A power cut, on a device that keeps its applets. No `on_destroy` runs. */
  restartAll(): void {
    for (const applet of this.applets.splice(0).reverse()) {
      applet.release();
      this.device.board.scheduler.post(() => this.restore(applet.settings.url, applet.module.bytes));
    }
    this.device.board.console.routine('App Manager started.');
  }

  /** As a real device does when it restarts. No `on_destroy` runs. */
  forgetAll(): void {
    for (const applet of this.applets.splice(0)) {
      applet.release();
      this.device.board.flash?.erase(applet.name);
    }
  }

  private handle(request: Request): void {
    const { board, router } = this.device;
    const { action, url, payload } = request;
    const refuse = (message: string): void => router.refuse(request, message);
    if (!MODULE_TYPES.includes(queryValue(url, 'type') ?? 'wasm')) {
      refuse('Applet Management failed: invalid module type.');
    } else if (action === Action.PUT) {
      const accept = ({ name }: WamrApplet): void => {
        if (board.flash?.record(hungRecord(name))) board.flash.saveRecord(hungRecord(name), undefined);
        board.flash?.save(name, url, payload);
        this.confirm(request, Status.created, 'Install WASM app success!');
      };
      this.install(url, payload, accept, refuse);
    } else if (action === Action.DELETE) {
      this.uninstall(request);
    } else if (action === Action.GET) {
      this.query(request);
    } else {
      refuse('Invalid request of applet: invalid action');
    }
  }

  /** `accept` may still throw, which undoes the install. */
  private install(
    url: string,
    bytes: Uint8Array,
    accept: (applet: WamrApplet) => void,
    refuse: (message: string) => void,
  ): void {
    let applet: WamrApplet;
    const failure = (reason: string): string => `${INSTALL_FAILED}WASM module instantiate failed: ${reason}`;
    try {
      applet = this.instantiate(url, bytes);
    } catch (error) {
      refuse(error instanceof AppManagerError ? error.message : failure(messageOf(error)));
      return;
    }
    applet.construct((exception) => {
      try {
        if (exception) throw new AppManagerError(failure(`Exception: ${exception}`));
        accept(applet);
      } catch (error) {
        applet.release();
        refuse(error instanceof AppManagerError ? error.message : INSTALL_FAILED + messageOf(error));
        return;
      }
      const { recording } = this.device.board;
      if (this.applets.length === 0) recording.begin();
      recording.add({ install: applet.name, heap: applet.settings.heap });
      this.nextId++;
      this.applets.unshift(applet);
      applet.start();
    });
  }

  private instantiate(url: string, bytes: Uint8Array): WamrApplet {
    const settings = readSettings(url);
    checkHeader(bytes);
    if (this.applets.length >= MAX_APPLETS)
      throw new AppManagerError('Install Applet failed: exceed max app installations.');
    if (!settings.name) throw new AppManagerError(`${INSTALL_FAILED}invalid app name.`);
    if (this.named(url)) throw new AppManagerError(`${INSTALL_FAILED}app already installed.`);
    const module = loadModule(bytes);
    this.device.board.announce({ applet: settings.name, bytes });
    return new WamrApplet(this.nextId, settings, module, this.device);
  }

  private uninstall(request: Request): void {
    const { board, router } = this.device;
    const applet = this.named(request.url);
    try {
      if (!applet) throw new AppManagerError(queryValue(request.url, 'name') ? 'no app found.' : 'invalid app name.');
      board.flash?.erase(applet.name);
    } catch (error) {
      router.refuse(request, `Uninstall WASM app failed: ${messageOf(error)}`);
      return;
    }
    board.recording.add({ uninstall: applet.name });
    applet.destroy(() => {
      applet.release(true);
      this.applets = this.applets.filter((other) => other !== applet);
      this.confirm(request, Status.deleted, 'Uninstall WASM app successful!');
    });
  }

  private query(request: Request): void {
    const { router } = this.device;
    const describe = ({ name, settings }: WamrApplet, nameKey: string, heapKey: string): Attribute[] => [
      { key: nameKey, type: 'string', value: name },
      { key: heapKey, type: 'int32', value: settings.heap },
    ];
    const applet = this.named(request.url);
    if (!applet && queryValue(request.url, 'name')) {
      router.refuse(request, 'Query Applet failed: the app is not found.');
      return;
    }
    const attributes: Attribute[] = applet
      ? describe(applet, 'name', 'heap')
      : [
          { key: 'num', type: 'int32', value: this.applets.length },
          ...this.applets.flatMap((each, index) => describe(each, `applet${index + 1}`, `heap${index + 1}`)),
        ];
    const payload = encodeContainer({ tag: 'Applets Info', attributes });
    router.respond({
      status: Status.content,
      format: Format.attributes,
      mid: request.mid,
      receiver: request.sender,
      payload,
    });
  }

  private named(url: string): WamrApplet | undefined {
    const { name } = readSettings(url);
    return this.applets.find((applet) => applet.name === name);
  }

  /**
   * Subscribers hear of the change before the reply. See `app_manager_post_applets_update_event` in
   * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/app_manager.c
   */
  private confirm(request: Request, status: number, note: string): void {
    const { board, router } = this.device;
    board.console.routine(note);
    router.publish({ action: Action.EVENT, format: 0, mid: 0, sender: 0, url: '/applets', payload: NO_BYTES });
    router.acknowledge(request, status);
  }
}
