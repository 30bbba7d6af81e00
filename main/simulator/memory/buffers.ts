import { hex, plural } from '../../../shared/units.ts';
import { Trap } from '../scheduler/faults.ts';
import { here, type Reporter } from './findings.ts';
import type { GuestMemory } from './guest-memory.ts';

/** The buffers of one import call. As on a device, one that is written may overlap no other. */
export class Buffers {
  private borrowed: { start: number; end: number; written: boolean }[] = [];

  constructor(
    private readonly guest: { memory: GuestMemory; report: Reporter },
    private readonly callAlloc: (size: number, alignment: number) => number,
  ) {}

  /** Starts the next call. */
  release(): void {
    if (this.borrowed.length > 0) this.borrowed = [];
  }

  input(address: number, length: number): Uint8Array {
    return this.borrow(address, length, false);
  }

  output(address: number, length: number): Uint8Array {
    return this.borrow(address, length, true);
  }

  setU32(address: number, value: number): void {
    this.borrow(address, 4, true).writeUint32LE(value);
  }

  setU64(address: number, value: number): void {
    this.borrow(address, 8, true).writeBigUint64LE(BigInt(value));
  }

  /** Copies bytes into a block from the applet's own `alloc`, which the applet then owns. Earlier views are void. */
  allocate(bytes: Uint8Array, alignment: number = 1): number {
    const address = this.callAlloc(bytes.length, alignment);
    if (address === 0) throw new Trap(`alloc has no room for ${bytes.length} bytes`);
    const fault = (kind: string, problem: string): void => {
      const detail = `alloc gave ${hex(address)} for ${plural(bytes.length, 'byte')}, ${problem}`;
      this.guest.report({ severity: 'error', kind, detail, sites: [['seen', here()]] });
    };
    if (address % alignment) fault('misaligned alloc', `which is not a multiple of ${alignment}`);
    if (this.borrowed.some(({ start, end }) => address < end && start < address + bytes.length))
      fault('overlapping alloc', 'where this call has another buffer');
    this.release();
    this.output(address, bytes.length).set(bytes);
    return address;
  }

  /** An allocated output. For no bytes, `alloc` is not called and the pointer is left alone. Returns the length. */
  give(bytes: Uint8Array, pointerCell: number, lengthCell?: number): number {
    if (bytes.length > 0) this.setU32(pointerCell, this.allocate(bytes));
    if (lengthCell !== undefined) this.setU32(lengthCell, bytes.length);
    return bytes.length;
  }

  private borrow(start: number, length: number, written: boolean): Buffer {
    const bytes = this.guest.memory.bytes(start, length);
    if (length === 0) return bytes;
    const end = start + length;
    if (this.borrowed.some((other) => (written || other.written) && start < other.end && other.start < end)) {
      throw new Trap('a buffer that is written overlaps another');
    }
    this.borrowed.push({ start, end, written });
    return bytes;
  }
}
