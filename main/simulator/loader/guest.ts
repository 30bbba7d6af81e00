import { DEFAULT_HEAP_CHECK, type Tier } from '../../../shared/model/simulation.ts';
import type { AppletMemory } from '../../../shared/model/timeline.ts';
import type { Import, WasmModule } from '../../wasm/module.ts';
import type { Board } from '../board/board.ts';
import type { Allocator } from '../memory/allocator.ts';
import { CheckedHeap } from '../memory/checked-heap.ts';
import { formatFinding, type HeapFinding } from '../memory/findings.ts';
import type { GuestMemory } from '../memory/guest-memory.ts';
import { type GuestFault, toFault } from '../scheduler/faults.ts';
import { Track } from '../scheduler/timeline.ts';
import { type Adapted, adaptModule, type Edits } from './adapt.ts';
import type { AppletInstance, ImportedFunction } from './applet-instance.ts';
import { type CallForm, parseCallForm } from './call-text.ts';
import { type GuestFunction, instantiate } from './instantiate.ts';
import { type CodeLocation, formatLocations, locationsOf } from './sites.ts';
import { compileAs, tierOf } from './tiers.ts';

/** Enough to tell call sites apart, and few enough for one line. */
const FINDING_FRAMES = 24;
/** The only code that runs outside an export is the start function. */
const OUTSIDE_EXPORTS = 'start';

/** What a platform offers a module. */
export interface Imports {
  resolve(entry: Import): ImportedFunction | number;
  /** How the timeline shows a call, as `call-text.ts` has it. */
  formOf(entry: Import): string | CallForm | undefined;
  /** What the platform does before each of its own imports, so that an extension's are no different. */
  beforeCall(name: string): void;
}

function describeResult({ type }: Import, result: unknown): string {
  if (result === undefined || !type.includes('->')) return '';
  return `→ ${typeof result === 'boolean' ? Number(result) : result}`;
}

/** An applet's instance, with what every platform has in common: its tier, extensions, timeline and heap checks. */
export class Guest implements AppletInstance {
  readonly tier: Tier;
  readonly adapted: Adapted;
  readonly track: Track;
  heap: CheckedHeap | null = null;
  entered = OUTSIDE_EXPORTS;
  exported: (name: string | undefined) => GuestFunction | undefined = () => undefined;
  private readonly reported = new Set<string>();

  constructor(
    readonly board: Board,
    readonly name: string,
    readonly module: WasmModule,
    readonly memory: GuestMemory,
    edits: Edits,
  ) {
    this.tier = tierOf(module, board.settings.tier);
    this.adapted = adaptModule(module, edits);
    this.track = new Track(board.timeline, name);
  }

  /** Runs none of its code. An extension's allocator takes the place of the platform's. */
  link(imports: Imports, platformAllocator: Allocator | null = null): void {
    const { board, memory } = this;
    const allocator = board.extensions.allocatorFor(this) ?? platformAllocator;
    const level = board.settings.heapCheck ?? DEFAULT_HEAP_CHECK;
    this.heap = allocator && new CheckedHeap(allocator, memory, level, board.scheduler.clock, this.report);
    const compiled = compileAs(this.tier, this.adapted.bytes);
    this.exported = instantiate(this.module, compiled, memory.memory, (entry) => this.bind(entry, imports));
    board.guests.add(this);
  }

  enter<T>(name: string, why: string, work: () => T): T {
    const outer = this.entered;
    this.entered = name;
    this.track.begin('callback', name, why);
    const result = work();
    this.track.end();
    if (name !== 'alloc') this.heap?.settle();
    this.entered = outer;
    return result;
  }

  /** For when a fault has ended its calls, and has been reported. */
  unwind(outcome: string): void {
    this.track.endAll(outcome);
    this.heap?.settle();
    this.entered = OUTSIDE_EXPORTS;
  }

  /** It is gone. One that ended in good order has its heap checked. */
  unload(inGoodOrder: boolean): void {
    if (this.board.guests.delete(this) && inGoodOrder) this.heap?.audit('when the applet ended');
  }

  /** The applet, its fault and its stack, as V8 would print them. */
  crashLines(fault: GuestFault, reason: string = fault.message): string[] {
    const hung = fault.kind === 'hang';
    return [
      `App ${this.name} ${hung ? 'hung' : 'trapped'} in ${this.entered}`,
      `RuntimeError: ${hung ? `watchdog: the applet ${reason}` : reason}`,
      ...formatLocations(locationsOf(this.module, this.adapted.shift, fault)),
    ];
  }

  /** A fault is reported once for each place, however often a loop repeats it. A list of leaks is new each time. */
  readonly report = (finding: HeapFinding): void => {
    const { settings, console } = this.board;
    if (settings.heapCheck === 'off') return;
    const stacks = finding.sites.flatMap(([label, site]): [string, CodeLocation[]][] => {
      const places = site ? locationsOf(this.module, this.adapted.shift, toFault(site)).slice(0, FINDING_FRAMES) : [];
      return places.length > 0 ? [[label, places]] : [];
    });
    const key = JSON.stringify([finding.kind, stacks]);
    if (this.reported.has(key)) return;
    if (finding.kind !== 'leak') this.reported.add(key);
    console.line(formatFinding(finding, this.name, this.entered === OUTSIDE_EXPORTS ? null : this.entered, stacks));
  };

  describe(): AppletMemory {
    return { name: this.name, tier: this.tier, memoryBytes: this.memory.size, heap: this.heap?.use() ?? null };
  }

  private bind(entry: Import, imports: Imports): WebAssembly.ImportValue {
    const added = this.board.extensions.bind(this, entry, imports.beforeCall);
    const run = added?.run ?? imports.resolve(entry);
    if (typeof run === 'number' || !this.track.isOn) return run;
    const { track, memory } = this;
    const form = added?.form ?? imports.formOf(entry);
    const { title, describe } = typeof form === 'object' ? form : parseCallForm(form ?? '');
    return (...values: never[]) => {
      track.begin('call', title || entry.name, form === undefined ? values.join(', ') : describe(memory, values));
      const result = run(...values);
      track.end(describeResult(entry, result));
      return result;
    };
  }
}
