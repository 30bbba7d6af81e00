/** Patterns in the bytes around and behind blocks, where an applet has no business. */
import { hex, plural } from '../../../shared/units.ts';
import type { Allocator } from './allocator.ts';
import type { Block } from './block-table.ts';
import { here, type Reporter } from './findings.ts';
import type { GuestMemory } from './guest-memory.ts';

const GUARD_BYTE = 0xfd;
const FREED_BYTE = 0xdd;

export function describeBlock({ size, address }: Block): string {
  return `the block of ${plural(size, 'byte')} at ${hex(address)}`;
}

export class Guards {
  constructor(
    private readonly memory: GuestMemory,
    private readonly header: Allocator['header'],
    private readonly report: Reporter,
  ) {}

  /** An allocator's own header is never painted: applets may rely on what it holds. */
  paint(block: Block): void {
    const { start, base, address, size, end, isLive } = block;
    const { bytes, guarded, isWritten } = this.header;
    if (!isLive) {
      this.span(address, end).fill(FREED_BYTE);
      return;
    }
    const guardedEnd = address - (bytes - guarded);
    this.span(isWritten ? base : start, address).fill(0);
    this.span(isWritten ? Math.min(base, guardedEnd) : start, guardedEnd).fill(GUARD_BYTE);
    this.span(address + size, end).fill(GUARD_BYTE);
    block.header = new Uint8Array(this.span(start, guardedEnd));
  }

  /** Damage is reported once, and then painted over. */
  check(block: Block): void {
    const { start, address, size, end, isLive, header, allocated, freed } = block;
    const fault = (kind: string, where: string): void =>
      this.report({
        severity: 'error',
        kind,
        detail: `a write ${where} ${describeBlock(block)}`,
        sites: [
          ['freed', freed],
          ['allocated', allocated],
          ['seen', here()],
        ],
      });
    const [from, pattern] = isLive ? [address + size, GUARD_BYTE] : [address, FREED_BYTE];
    const tail = this.span(from, end);
    let intact = 0;
    while (intact < tail.length && tail[intact] === pattern) intact++;
    if (intact < tail.length) {
      if (isLive) fault('overflow', intact === 0 ? 'just past' : `${plural(intact, 'byte')} past`);
      else fault('write after free', `to byte ${intact} of`);
      tail.fill(pattern);
    }
    if (isLive && !this.span(start, start + header.length).equals(header)) {
      fault('underflow', 'to the header of');
      this.span(start, start + header.length).set(header);
    }
  }

  private span(start: number, end: number): Buffer {
    return this.memory.unwatched(start, end - start);
  }
}
