import { NO_BYTES } from '../../../shared/bytes.ts';
import { type HeapCheck, knowsCallSites } from '../../../shared/model/simulation.ts';
import type { HeapUse } from '../../../shared/model/timeline.ts';
import { hex, plural } from '../../../shared/units.ts';
import type { Clock } from '../scheduler/clock.ts';
import { Trap } from '../scheduler/faults.ts';
import type { Allocator, Heap } from './allocator.ts';
import { type Block, BlockTable } from './block-table.ts';
import { type HeapFinding, here, type Reporter } from './findings.ts';
import { describeBlock, Guards } from './guards.ts';
import type { GuestMemory } from './guest-memory.ts';
import { HeapHistory } from './heap-history.ts';

/** A larger heap is checked block by block as they are freed, and as a whole only when the applet ends. */
const SWEPT_BYTES = 256 * 1024;
const MAX_MAP_RUNS = 2000;
const MAX_LEAK_SITES = 20;

/** A heap whose every block the host knows, so that it can tell when an applet misuses one. docs/heap.md has the rules. */
export class CheckedHeap implements Heap {
  private readonly table = new BlockTable();
  private readonly history = new HeapHistory();
  /** Null unless bytes may be changed. */
  private readonly guards: Guards | null;
  private used = 0;
  private peak = 0;
  /** Since the last point of the history. */
  private recentPeak = 0;

  constructor(
    private readonly allocator: Allocator,
    private readonly memory: GuestMemory,
    private readonly level: HeapCheck,
    private readonly clock: Clock,
    private readonly report: Reporter,
  ) {
    this.guards = knowsCallSites(level) ? new Guards(memory, allocator.header, report) : null;
    if (this.guards) memory.watcher = (address, length) => this.checkAccess(address, length);
    this.settle();
  }

  allocate(size: number): number {
    const { allocator, guards, level } = this;
    const pad = level === 'misalign' ? 8 : 0;
    // A byte more, where there is room for it, shows an overflow that rounding would not.
    let base = guards ? allocator.allocate(size + pad + 1) : 0;
    if (base === 0) base = allocator.allocate(size + pad);
    if (base === 0) return this.noRoom(size);
    const address = base % 16 === 0 ? base + pad : base;
    return this.enter({ base, address, size, allocated: guards && here() });
  }

  free(address: number): void {
    const block = this.blockToFree(address);
    if (block?.isLive) {
      this.guards?.check(block);
      block.isLive = false;
      block.freed = this.guards && here();
      this.used -= block.end - block.start;
      this.guards?.paint(block);
    }
    this.allocator.free(block?.base ?? address);
  }

  reallocate(address: number, size: number): number {
    const block = this.blockToFree(address);
    if (!block?.isLive) return this.allocate(size);
    const { base, end, start } = block;
    // Under the full check it always moves, so that a pointer that was kept is caught.
    if (!this.guards && (address + size <= end || this.allocator.extend?.(base, size))) {
      block.isLive = false;
      this.used = this.used - (end - start);
      return this.enter({ ...block, size });
    }
    const moved = this.allocate(size);
    if (moved === 0) return 0;
    const oldBytes = this.guards ? block.size : end - address;
    const target = this.memory.unwatched(moved, size);
    target.set(this.memory.unwatched(address, Math.min(size, oldBytes)));
    this.free(address);
    return moved;
  }

  /** For whenever the applet has returned to the device. */
  settle(): void {
    const { blocks } = this.table;
    if (this.guards && (blocks.at(-1)?.end ?? 0) - this.allocator.start <= SWEPT_BYTES) this.sweep();
    const now = this.clock.now();
    const { largest } = this.allocator.stats();
    if (this.recentPeak > this.used) this.history.add(now, this.recentPeak, largest);
    this.history.add(now, this.used, largest);
    this.recentPeak = 0;
  }

  /** Checks everything, and lists the live blocks by where they were allocated. Only the full check knows that. */
  audit(when: string): void {
    if (!this.guards) return;
    this.sweep();
    const bySite = new Map<string | undefined, Block[]>();
    for (const block of this.table.live()) {
      const key = block.allocated?.stack?.match(/wasm-function\S+/g)?.join();
      const blocks = bySite.get(key) ?? [];
      bySite.set(key, blocks);
      blocks.push(block);
    }
    const leaks = [...bySite.values()].map((blocks) => ({
      blocks,
      bytes: blocks.reduce((sum, { size }) => sum + size, 0),
    }));
    const largest = leaks.sort((a, b) => b.bytes - a.bytes).slice(0, MAX_LEAK_SITES);
    const unlisted = leaks.length - largest.length;
    for (const leak of largest) {
      const { blocks, bytes } = leak;
      const isCutAfter = unlisted > 0 && leak === largest.at(-1);
      const rest = isCutAfter ? `; ${plural(unlisted, 'smaller leak is', 'smaller leaks are')} not listed` : '';
      const detail = `${plural(bytes, 'byte')} in ${plural(blocks.length, 'block')}, not freed ${when}${rest}`;
      this.report({ severity: 'warning', kind: 'leak', detail, sites: [['allocated', blocks[0]?.allocated ?? null]] });
    }
  }

  use(): HeapUse {
    const { capacity, largest } = this.allocator.stats();
    const live = this.table.live();
    const map: HeapUse['map'] = [];
    for (const { start, end } of live) {
      const offset = start - this.allocator.start;
      const length = end - start;
      const run = map.at(-1);
      // Blocks that lie too close to tell apart on the map join one run.
      const joinsRun = run !== undefined && offset - (run[0] + run[1]) <= capacity / MAX_MAP_RUNS;
      if (joinsRun) run[1] = offset + length - run[0];
      else map.push([offset, length]);
    }
    const history = this.history.read(this.clock.now());
    return { capacity, used: this.used, peak: this.peak, blocks: live.length, largestFree: largest, history, map };
  }

  private enter({ base, address, size, allocated }: Pick<Block, 'base' | 'address' | 'size' | 'allocated'>): number {
    const start = base - this.allocator.header.bytes;
    const end = base + this.allocator.capacityOf(base);
    const block = { start, end, base, address, size, isLive: true, header: NO_BYTES, allocated, freed: null };
    this.memory.unwatched(start, end - start);
    for (const old of this.table.put(block)) {
      if (old.isLive) throw new Trap(`the allocator gave out ${describeBlock(old)} a second time`);
      this.guards?.check(old);
    }
    this.guards?.paint(block);
    this.used += end - start;
    this.peak = Math.max(this.peak, this.used);
    this.recentPeak = Math.max(this.recentPeak, this.used);
    return address;
  }

  private sweep(): void {
    for (const block of this.table.blocks) this.guards?.check(block);
  }

  /** The block that starts there, live or not. */
  private blockToFree(address: number): Block | undefined {
    const block = this.table.holding(address);
    if (block?.address === address) {
      if (!block.isLive) this.misuse('double free', `${describeBlock(block)} is freed already`, block);
      return block;
    }
    const where = block?.isLive
      ? `${address - block.address} bytes from the start of ${describeBlock(block)}`
      : 'no block';
    if (address !== 0) this.misuse('wild free', `${hex(address)} is ${where}`, block?.isLive ? block : undefined);
    return undefined;
  }

  private checkAccess(address: number, length: number): void {
    const block = length > 0 ? this.table.holding(address) : undefined;
    if (!block || (block.isLive && address >= block.address && address + length <= block.address + block.size)) return;
    const passed = `a host call was given ${plural(length, 'byte')} at ${hex(address)}`;
    if (block.isLive) this.misuse('overflow', `${passed}, which do not fit ${describeBlock(block)}`, block);
    else this.misuse('use after free', `${passed}, in ${describeBlock(block)}`, block);
  }

  private misuse(kind: string, detail: string, block: Block | undefined): void {
    const sites: HeapFinding['sites'] = [
      ['seen', here()],
      ['freed', block?.freed ?? null],
      ['allocated', block?.allocated ?? null],
    ];
    if (this.level !== 'off') this.report({ severity: 'error', kind, detail, sites });
  }

  private noRoom(size: number): 0 {
    const { free, untouched, largest } = this.allocator.stats();
    const isFragmented = free - this.allocator.header.bytes >= size;
    const facts = `${this.used} live, ${free - untouched} freed and ${untouched} untouched; the largest piece holds ${largest}`;
    if (this.guards || (isFragmented && this.level !== 'off')) {
      const kind = isFragmented ? 'fragmentation' : 'exhaustion';
      const detail = `no room for ${plural(size, 'byte')}, with ${facts}`;
      this.report({ severity: 'warning', kind, detail, sites: [['seen', here()]] });
    }
    return 0;
  }
}
