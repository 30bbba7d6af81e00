import type { OptionalGroup } from '../../../../shared/model/wasefire.ts';
import {
  ALLOWED_IN_INIT,
  EXPORTS,
  type ExportName,
  IMPORTS,
  type ImportName,
} from '../../../protocols/wasefire/abi.ts';
import { fail, WasefireError } from '../../../protocols/wasefire/errors.ts';
import type { ExitStatus } from '../../../protocols/wasefire/services.ts';
import { PAGE_BYTES, type WasmModule } from '../../../wasm/module.ts';
import { START_EXPORT } from '../../loader/adapt.ts';
import { Guest } from '../../loader/guest.ts';
import { Buffers } from '../../memory/buffers.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { Trap } from '../../scheduler/faults.ts';
import { Events } from './events.ts';
import type { AppletInputs } from './hardware.ts';
import { CALL_FORMS } from './imports/forms.ts';
import type { CallingApplet, HostFunction } from './imports/group.ts';
import { hostFunctions } from './imports/index.ts';
import { RpcSlot } from './rpc.ts';
import type { RunningPlatform } from './running-platform.ts';
import { WasefireTimers } from './timers.ts';

const NOT_IMPLEMENTED = fail('World:NotImplemented').result;
/** One byte of LEB128, which is all the room that `memory.size` leaves for a constant. */
const MAX_REPORTED_PAGES = 63;

/** One step of an applet that never waits for an event. */
const CALLS_PER_STEP = 1000;
const Edge = { falling: 0, rising: 1, both: 2 } as const;

/** Unwinds an applet that has ended, from however deep in its callbacks. */
class Ended extends Error {}

/** One run of an applet, from `init` to its exit status. */
export class WasefireApplet implements CallingApplet, AppletInputs {
  readonly events: Events;
  readonly buffers: Buffers;
  readonly timers: WasefireTimers;
  readonly rpc: RpcSlot;
  readonly guest: Guest;
  readonly edges = new Map<number, number>();
  /** Set once, by whatever ends it first. */
  status: ExitStatus | null = null;
  lastLine = '';
  waitedMicroseconds = 0;

  /** Import calls made since its last event, while the device was paused. */
  private callsInStep = 0;
  private onUnderWay: (() => void) | null = null;

  constructor(
    name: string,
    module: WasmModule,
    private readonly platform: RunningPlatform,
  ) {
    const { initial = 0, maximum = null } = module.memory() ?? {};
    // A device has a buffer of a fixed size, and traps past it whatever the module declares.
    const pages = Math.floor(platform.memoryBytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({
      initial: Math.min(initial, pages),
      maximum: Math.min(maximum ?? pages, pages),
    });
    this.guest = new Guest(platform.board, name, module, new GuestMemory(memory, null), {
      stack: null,
      reportedPages: initial > pages && initial <= MAX_REPORTED_PAGES ? initial : null,
    });
    this.events = new Events(platform.hardware.name !== 'host', this.guest.track);
    this.buffers = new Buffers(this.guest, (size, alignment) => this.enter('alloc', '', size, alignment) >>> 0);
    this.timers = new WasefireTimers(platform.board.scheduler, platform.hardware, this.events);
    this.rpc = new RpcSlot(this.events);
    const functions = hostFunctions({
      applet: this,
      platform,
      hardware: platform.hardware,
      buffers: this.buffers,
      events: this.events,
    });
    this.guest.link({
      resolve: (entry) => this.bind(entry.name, functions[entry.name as ImportName]),
      formOf: (entry) => (IMPORTS.has(entry.name) ? CALL_FORMS[entry.name as ImportName] : undefined),
      beforeCall: (called) => this.beforeCall(called),
    });
  }

  /** Returns when the applet has no handler left. `onUnderWay` is called at `main`'s first import call. */
  live(onUnderWay: () => void): void {
    this.guest.exported(START_EXPORT)?.();
    this.enter('init', '');
    this.onUnderWay = onUnderWay;
    this.enter('main', '');
    while (this.events.hasHandlers) {
      this.serve();
      this.runCallback();
    }
  }

  runCallback(): void {
    const { blocking, scheduler } = this.platform.board;
    const waitingSince = scheduler.clock.now();
    blocking.waitUntil(() => {
      this.events.drain();
      return this.status !== null || (this.events.pending > 0 && scheduler.clockControl.admit());
    });
    this.waitedMicroseconds += scheduler.clock.now() - waitingSince;
    this.throwIfEnded();
    scheduler.clock.tick();
    this.callsInStep = 0;
    const [source, ...values] = this.events.next();
    this.enter(`cb${values.length - 2}` as ExportName, source, ...values);
  }

  /** From outside, it takes effect at the applet's next import call. */
  end(status: ExitStatus): void {
    this.status ??= status;
    this.timers.close();
  }

  endNow(status: ExitStatus): never {
    this.end(status);
    throw new Ended();
  }

  onEdge(pin: number, level: boolean): void {
    const wanted = this.edges.get(pin);
    const edge = level ? Edge.rising : Edge.falling;
    if (wanted === edge || wanted === Edge.both) this.events.post({ source: `pin ${pin}`, values: [] });
  }

  private enter(name: ExportName, why: string, ...values: number[]): number {
    const { guest } = this;
    const run = guest.module.exportType(name) === EXPORTS[name] ? guest.exported(name) : undefined;
    if (!run) throw new Trap(`${name} is not exported as ${EXPORTS[name]}, which would panic a real device`);
    return guest.enter(name, why, () => run(...values));
  }

  private throwIfEnded(): void {
    if (this.status !== null) throw new Ended();
  }

  /**
   * The protocol and the board's events are served between import calls, and at no other time. See `flush_events` in
   * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
   */
  private serve(): void {
    const { blocking, scheduler } = this.platform.board;
    this.onUnderWay?.();
    this.onUnderWay = null;
    blocking.yield(() => this.status !== null);
    if (scheduler.clockControl.paused && ++this.callsInStep > CALLS_PER_STEP) {
      blocking.waitUntil(() => this.status !== null || scheduler.clockControl.admit());
      this.callsInStep = 0;
    }
    this.throwIfEnded();
    this.events.drain();
  }

  private beforeCall(name: string): void {
    const { entered, board } = this.guest;
    board.supervisor.hostCall();
    const allowed = entered === 'init' ? ALLOWED_IN_INIT.includes(name) : entered !== 'alloc' && entered !== 'start';
    if (!allowed) throw new Trap(`${entered} may not call ${name}`);
    if (entered !== 'init') this.serve();
  }

  /** An import that is unknown, missing from the board or denied links all the same. */
  private bind(name: string, run: HostFunction | undefined): HostFunction {
    const { hardware } = this.platform;
    const group = IMPORTS.get(name)?.group as OptionalGroup | undefined;
    const available = run && group && hardware.has(group);
    return (...values) => {
      this.beforeCall(name);
      if (!available || hardware.denied.includes(group)) return NOT_IMPLEMENTED;
      this.buffers.release();
      try {
        return run(...(values.map((value) => value >>> 0) as typeof values)) ?? 0;
      } catch (error) {
        if (error instanceof WasefireError) return error.result;
        // `sw` runs callbacks, whose own calls have been named already.
        if (error instanceof Trap && name !== 'sw') error.message = `bad call to ${name}: ${error.message}`;
        throw error;
      }
    };
  }
}
