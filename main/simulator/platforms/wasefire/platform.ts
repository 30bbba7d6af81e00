import { NO_BYTES } from '../../../../shared/bytes.ts';
import { messageOf } from '../../../../shared/errors.ts';
import { LATEST_API_VERSION, type SideTableFormat } from '../../../../shared/model/wasefire.ts';
import { STOCK_MEMORY_BYTES } from '../../../protocols/wasefire/boards.ts';
import { check, fail } from '../../../protocols/wasefire/errors.ts';
import { loadObstacles } from '../../../protocols/wasefire/loading.ts';
import { type ExitStatus, hasService, type Metadata } from '../../../protocols/wasefire/services.ts';
import { hasSideTable, sideTableFor, withoutSideTable } from '../../../protocols/wasefire/side-table.ts';
import { splitTrailer } from '../../../protocols/wasefire/trailer.ts';
import { WasmModule } from '../../../wasm/module.ts';
import { compile } from '../../../wasm/open.ts';
import type { Board } from '../../board/board.ts';
import { START_FAILED } from '../../console-lines.ts';
import type { GuestFault } from '../../scheduler/faults.ts';
import { WasefireApplet } from './applet.ts';
import { reportEnd } from './crash-report.ts';
import { WasefireHardware } from './hardware.ts';
import type { LinkMode, RunningPlatform } from './running-platform.ts';
import { FlashTransfer } from './transfer.ts';
import { Update } from './update.ts';

const FLASH_NAME = 'applet';
/** This many boots in a row, each shorter than that, are a loop. A real device would be out of reach for good. */
const BOOT_LOOP = { count: 16, microseconds: 100_000 };

/** A Wasefire device's one applet slot, and what a reboot resets. */
export class WasefirePlatform implements RunningPlatform {
  readonly hardware: WasefireHardware;
  readonly apiVersion: number;
  readonly memoryBytes: number;
  readonly install: FlashTransfer;
  readonly update: FlashTransfer;
  mode: LinkMode = { kind: 'normal' };
  /** Of the last applet that started since boot. */
  metadata: Metadata | null = null;
  private readonly sideTable: SideTableFormat;
  private stored: Uint8Array;
  private current: WasefireApplet | null = null;
  /** How the last applet ended; null if there is none. */
  private lastStatus: ExitStatus | null = null;
  private bootedAt = 0;
  private briefBoots = 0;

  constructor(readonly board: Board) {
    const { settings, flash } = board;
    this.hardware = new WasefireHardware(board, () => this.applet);
    this.apiVersion = settings.apiVersion ?? LATEST_API_VERSION;
    this.sideTable = sideTableFor(this.apiVersion) ?? settings.sideTable ?? 'new';
    this.memoryBytes = settings.memoryLimitBytes ?? STOCK_MEMORY_BYTES;
    const { pageBytes, appletPages } = this.hardware.profile;
    this.install = new FlashTransfer(pageBytes, appletPages);
    this.update = new Update(this.hardware.profile, this.hardware.sides, board.faults);
    this.stored = flash?.applets().find((saved) => saved.settings === this.flashLabel)?.bytes ?? NO_BYTES;
  }

  /** Null unless one is running. */
  get applet(): WasefireApplet | null {
    return this.current?.status === null ? this.current : null;
  }

  get uptimeMicroseconds(): number {
    return this.board.scheduler.clock.now() - this.bootedAt;
  }

  /** Null while it runs. */
  exitStatus(): ExitStatus | null {
    check(this.applet || this.current?.status || this.lastStatus, 'User:NotFound');
    return this.current ? this.current.status : this.lastStatus;
  }

  boot(): void {
    const { sides, name } = this.hardware;
    const before = sides.running;
    sides.boot((side) => this.board.console.line(`Side ${side} did not start.`));
    // OpenTitan has an applet slot for each side. The other one is taken to be empty.
    if (name === 'opentitan' && sides.running !== before) this.store(NO_BYTES);
    this.start();
  }

  start(): void {
    this.kill();
    this.install.abandon();
    this.update.abandon();
    this.mode = { kind: 'normal' };
    this.metadata = null;
    this.bootedAt = this.board.scheduler.clock.now();
    this.hardware.reset();
    this.board.console.routine(`Wasefire is running, as the ${this.hardware.name} board.`);
    this.restart(() => {});
  }

  rebootForApplet(): void {
    const briefBoots = this.uptimeMicroseconds < BOOT_LOOP.microseconds ? this.briefBoots + 1 : 0;
    // A host could not have connected to a real device in so short a time, so one that has is not made to lose its link.
    if (briefBoots > 0) this.boot();
    else this.reboot();
    this.briefBoots = briefBoots;
  }

  reboot(): void {
    this.briefBoots = 0;
    this.board.dropHosts('applets');
    this.boot();
  }

  kill(): void {
    this.applet?.end('killed');
  }

  /** With no bytes, there is no applet. */
  store(payload: Uint8Array): void {
    try {
      if (payload.length > 0) this.board.flash?.save(FLASH_NAME, this.flashLabel, payload);
      else if (this.stored.length > 0) this.board.flash?.erase(FLASH_NAME);
    } catch (error) {
      this.board.console.line(messageOf(error));
      throw fail('World:Generic');
    }
    this.stored = payload;
    this.briefBoots = 0;
  }

  /** Starts the stored applet, once the one before it has unwound. `then` is told when `main` is under way, or why not. */
  restart(then: (failed: boolean) => void): void {
    this.kill();
    this.board.scheduler.post(() => (this.current ? this.restart(then) : this.startApplet(then)));
  }

  /** A real update reboots instead of answering. False for a dry run. */
  finishUpdate(): boolean {
    if (!this.update.finish()) return false;
    this.reboot();
    return true;
  }

  /** What is stored has a trailer or not, by the version that stored it. */
  private get flashLabel(): string {
    return hasService(this.apiVersion, 'appletMetadata') ? 'wasefire' : 'wasefire, no trailer';
  }

  private startApplet(then: (failed: boolean) => void): void {
    const { console, supervisor, settings } = this.board;
    let told = false;
    const tell = (failed: boolean): void => {
      if (!told) then(failed);
      told = true;
    };
    if (this.stored.length === 0) this.lastStatus = null;
    try {
      this.current = this.stored.length > 0 ? this.load() : null;
    } catch (error) {
      console.line(START_FAILED + messageOf(error));
      tell(true);
    }
    const applet = this.current;
    if (applet) {
      console.routine('Applet running.');
      const live = (): void => {
        supervisor.letRunForEver();
        applet.live(() => tell(false));
      };
      supervisor.call(settings.watchdogMs, live, (fault) => {
        this.retire(applet, fault);
        tell(false);
      });
    } else {
      tell(false);
    }
  }

  private load(): WasefireApplet {
    const hasTrailer = hasService(this.apiVersion, 'appletMetadata');
    const { applet: prepared, about } = hasTrailer ? splitTrailer(this.stored) : { applet: this.stored, about: null };
    this.metadata = about;
    // A module that does not load has the same status as one that ran to its end.
    this.lastStatus = 'exited';
    if (this.briefBoots >= BOOT_LOOP.count) throw new Error('it reboots the device each time that it starts');
    compile(prepared);
    const module = new WasmModule(withoutSideTable(new WasmModule(prepared)));
    const [obstacle] = loadObstacles(module, this.memoryBytes);
    if (obstacle) throw new Error(`it ${obstacle.problem}`);
    if (this.sideTable !== 'none' && !hasSideTable(prepared, module, this.sideTable)) {
      throw new Error(`it does not start with a correct side table in the ${this.sideTable} format`);
    }
    const name = about?.name || FLASH_NAME;
    this.board.announce({ applet: name, bytes: module.bytes });
    this.board.recording.begin(this.hardware.store.state().entries);
    return new WasefireApplet(name, module, this);
  }

  private retire(applet: WasefireApplet, fault: GuestFault | null): void {
    applet.end(fault ? 'trapped' : 'exited');
    this.current = null;
    this.lastStatus = applet.status;
    this.hardware.fingerprint.operation = null;
    this.hardware.touch();
    reportEnd(applet, fault, this.board.console);
    applet.guest.unwind(applet.status ?? '');
    applet.guest.unload(!fault || applet.status === 'exited');
  }
}
