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
import { type Adapted, adaptModule, START_EXPORT } from '../../loader/adapt.ts';
import { type GuestFunction, instantiate } from '../../loader/instantiate.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { Trap } from '../../scheduler/faults.ts';
import { Buffers } from './buffers.ts';
import { Events } from './events.ts';
import type { HostFunction } from './imports/group.ts';
import { hostFunctions } from './imports/index.ts';
import type { Platform } from './platform.ts';
import { RpcSlot } from './rpc.ts';
import { Timers } from './timers.ts';

const NOT_IMPLEMENTED = fail('World:NotImplemented').result;
/** One byte of LEB128, which is all the room that `memory.size` leaves for a constant. */
const MAX_REPORTED_PAGES = 63;

/** Unwinds an applet that has ended, from however deep in its callbacks. */
class Ended extends Error {}

/** One run of an applet, from `init` to its exit status. */
export class Applet {
  readonly events: Events;
  readonly buffers: Buffers;
  readonly timers: Timers;
  readonly rpc: RpcSlot;
  readonly adapted: Adapted;
  /** Which edges each pin's handler wants: 0 falling, 1 rising, 2 both. */
  readonly edges = new Map<number, number>();
  /** Set once, by whatever ends it first. */
  status: ExitStatus | null = null;
  /** The export that is running. */
  entered: ExportName | 'start' = 'start';
  /** A Rust applet prints its panic and then aborts, so this is the reason for an abort. */
  lastLine = '';
  waitedMicroseconds = 0;

  private readonly exported: (name: string) => GuestFunction | undefined;
  private onUnderWay: (() => void) | null = null;

  constructor(
    readonly name: string,
    readonly module: WasmModule,
    private readonly platform: Platform,
  ) {
    const { initial = 0, maximum = null } = module.memory() ?? {};
    // A device has a buffer of a fixed size, and traps past it whatever the module declares.
    const pages = Math.floor(platform.memoryBytes / PAGE_BYTES);
    const memory = new WebAssembly.Memory({
      initial: Math.min(initial, pages),
      maximum: Math.min(maximum ?? pages, pages),
    });
    this.events = new Events(platform.hardware.name !== 'host');
    this.buffers = new Buffers(
      new GuestMemory(memory, null),
      (size, alignment) => this.enter('alloc', size, alignment) >>> 0,
    );
    this.timers = new Timers(platform.board.scheduler, platform.hardware, this.events);
    this.rpc = new RpcSlot(this.events);
    this.adapted = adaptModule(module, {
      stack: null,
      reportedPages: initial > pages && initial <= MAX_REPORTED_PAGES ? initial : null,
    });
    const functions = hostFunctions({
      applet: this,
      platform,
      hardware: platform.hardware,
      buffers: this.buffers,
      events: this.events,
    });
    this.exported = instantiate(module, this.adapted, memory, ({ name }) =>
      this.bind(name, functions[name as ImportName]),
    );
  }

  /** Returns when the applet has no handler left. `onUnderWay` is called at `main`'s first import call. */
  live(onUnderWay: () => void): void {
    this.exported(START_EXPORT)?.();
    this.enter('init');
    this.onUnderWay = onUnderWay;
    this.enter('main');
    while (this.events.hasHandlers) {
      this.serve();
      this.runCallback();
    }
  }

  /** Waits for an event if none is queued, and runs exactly one callback. */
  runCallback(): void {
    const { blocking, scheduler } = this.platform.board;
    const waitingSince = scheduler.clock.now();
    blocking.waitUntil(() => {
      this.events.drain();
      return this.events.pending > 0 || this.status !== null;
    });
    this.waitedMicroseconds += scheduler.clock.now() - waitingSince;
    this.throwIfEnded();
    scheduler.clock.tick();
    const values = this.events.next();
    this.enter(`cb${values.length - 2}` as ExportName, ...values);
  }

  /** From outside, it takes effect at the applet's next import call. */
  end(status: ExitStatus): void {
    this.status ??= status;
    this.timers.close();
  }

  /** For an import that does not return. */
  endNow(status: ExitStatus): never {
    this.end(status);
    throw new Ended();
  }

  onEdge(pin: number, level: boolean): void {
    if ([Number(level), 2].includes(this.edges.get(pin) ?? -1)) this.events.post({ source: `pin ${pin}`, values: [] });
  }

  private enter(name: ExportName, ...values: number[]): number {
    const run = this.module.exportType(name) === EXPORTS[name] ? this.exported(name) : undefined;
    if (!run) throw new Trap(`${name} is not exported as ${EXPORTS[name]}, which would panic a real device`);
    const outer = this.entered;
    this.entered = name;
    const result = run(...values);
    this.entered = outer;
    return result;
  }

  private throwIfEnded(): void {
    if (this.status !== null) throw new Ended();
  }

  /** The protocol and the board's events are served between import calls, and at no other time. */
  private serve(): void {
    const { blocking, scheduler } = this.platform.board;
    this.onUnderWay?.();
    this.onUnderWay = null;
    blocking.poll();
    // An applet that is busy would otherwise run on for as long as the clock happens to be held.
    if (scheduler.held) blocking.waitUntil(() => !scheduler.held || this.status !== null);
    this.throwIfEnded();
    this.events.drain();
  }

  private checkAllowed(name: string): void {
    const { entered } = this;
    const allowed = entered === 'init' ? ALLOWED_IN_INIT.includes(name) : entered !== 'alloc' && entered !== 'start';
    if (!allowed) throw new Trap(`${entered} may not call ${name}`);
  }

  /** An import that is unknown, missing from the board or denied links all the same. */
  private bind(name: string, run: HostFunction | undefined): HostFunction {
    const { board, hardware } = this.platform;
    const group = IMPORTS.get(name)?.group as OptionalGroup | undefined;
    const available = run && group && hardware.has(group);
    return (...values) => {
      board.supervisor.hostCall();
      this.checkAllowed(name);
      if (this.entered !== 'init') this.serve();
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
