import type { Endpoint } from '../../shared/address.ts';
import { Emitter, TaskQueue } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { type Crash, isHang } from '../../shared/model/crashes.ts';
import type { Device } from '../../shared/model/devices.ts';
import { formatDuration } from '../../shared/units.ts';
import type { LinkState } from '../devices/connector.ts';
import { describeDevice } from '../devices/description.ts';
import { type Install, Installs } from '../devices/installs.ts';
import type { DeviceRecord } from '../devices/registry.ts';
import { DeviceSession, type OpenClient, type SessionListener } from '../devices/session.ts';
import { Journal } from '../firmware/journal.ts';
import { DeviceLog } from '../logs/device-log.ts';
import { loadDriverFor } from '../platforms/registry.ts';
import { Blobs } from '../store/blobs.ts';
import { deviceLayoutOf, layoutOf } from '../store/paths.ts';
import { sparesOfInstall } from './install-spares.ts';
import { DeviceLocator } from './locator.ts';
import { checkFlashIsThere } from './lost-flash.ts';
import { Recorder } from './recorder.ts';
import type { Services } from './services.ts';

/** All that the core holds for one device. Its ports are open only while something is using it. */
export class ManagedDevice {
  readonly installs: Installs;
  readonly journal: Journal;
  readonly recorder: Recorder;
  readonly locator: DeviceLocator;
  readonly appletsChanged = new Emitter();
  /** Installs, uninstalls and updates take turns, since each is several exchanges. */
  readonly management = new TaskQueue();
  /** The install under way, whose applet can crash before the device has confirmed it. */
  installing: Install | null = null;

  private readonly retirement = new AbortController();
  private session: DeviceSession | undefined;
  private users = 0;
  private consoleLostAt: number | null = null;
  private closing: Promise<void> = Promise.resolve();

  constructor(
    services: Services,
    readonly record: DeviceRecord,
    private readonly onStatus: () => void,
  ) {
    const { database, blobs, home } = services;
    const { id, name, definition } = record;
    const layout = deviceLayoutOf(home, id);
    this.locator = new DeviceLocator(record, layout.state, layoutOf(home).blobs, () =>
      checkFlashIsThere(name, layout.state, this.installs),
    );
    this.installs = new Installs(database, blobs, id, (install) => sparesOfInstall(services, install));
    this.journal = new Journal(database, new Blobs(layout.firmware), id);
    const isFile = 'opened' in definition && !definition.live;
    const place = { id, name, folder: layout.log };
    const log = new DeviceLog(database, place, () => services.settings.get().logLines);
    if (!isFile) log.appended.on((batch) => services.forwarder.add(batch));
    this.recorder = new Recorder(services, record, log, () => [
      ...(this.installing ? [this.installing] : []),
      ...this.installs.all(),
    ]);
    this.recorder.crashed.on((crash) => this.noteStop(crash));
  }

  /** Aborts when the device is removed, or its links are changed. */
  get retired(): AbortSignal {
    return this.retirement.signal;
  }

  get isOpenedLog(): boolean {
    return 'opened' in this.record.definition;
  }

  get isInUse(): boolean {
    return this.users > 0;
  }

  /** Which board on USB it has at the moment. */
  get board(): Endpoint | undefined {
    return this.session?.board;
  }

  throwIfRetired(): void {
    if (!this.retired.aborted) return;
    throw new DockError(
      'no-device',
      `${this.record.name} was removed, or its links were changed.`,
      '`wasmdock devices` lists what is saved now.',
    );
  }

  describe(): Device {
    const { record, session } = this;
    return describeDevice(record, session && ((role) => session.stateOf(role)));
  }

  /** The last user to finish closes the ports, and returns only when they are free and the log is written. */
  async use<T>(work: (session: DeviceSession) => Promise<T>): Promise<T> {
    this.users++;
    try {
      await this.closing;
      this.throwIfRetired();
      this.session ??= this.openSession();
      return await work(this.session);
    } finally {
      if (--this.users === 0) await this.closeSession();
    }
  }

  /** Ends what is using the device, and frees its ports for good. */
  async retire(): Promise<void> {
    this.retirement.abort();
    await this.closeSession();
    await this.recorder.close();
  }

  private noteStop(crash: Crash): void {
    const install = crash.applet === null ? undefined : this.installs.find(crash.applet);
    if (install && (isHang(crash.trace) || crash.handler === 'on_init'))
      this.installs.record({ ...install, stopped: true });
    this.appletsChanged.emit();
  }

  private markGap(now: LinkState, before: LinkState): void {
    const { recorder, consoleLostAt } = this;
    if (before.status === 'online') {
      void recorder.reader.flush();
      recorder.mark(now.problem?.code === 'console-ended' ? 'The command ended' : 'The console was lost');
      this.consoleLostAt = Date.now();
    } else if (before.status === 'offline' && now.status === 'online') {
      const gap = consoleLostAt === null ? '' : ` again, after ${formatDuration(Date.now() - consoleLostAt)}`;
      recorder.mark(`The console is connected${gap}`);
    }
  }

  private openSession(): DeviceSession {
    const listener: SessionListener = {
      onConsole: this.recorder.onConsole,
      onWarning: (text) => this.recorder.mark(text),
      onLinkChange: (role, now, before) => {
        if (role === 'console') this.markGap(now, before);
        this.onStatus();
      },
    };
    const loadClient = async (): Promise<OpenClient> => (await loadDriverFor(this.describe())).openClient;
    return new DeviceSession(this.record, this.locator, listener, loadClient);
  }

  private closeSession(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    this.consoleLostAt = null;
    if (session) this.closing = session.close().then(() => this.recorder.reader.flush());
    this.onStatus();
    return this.closing;
  }
}
