import { Trap } from '../scheduler/faults.ts';

/** An applet's memory as host functions see it. Every access is checked, and one out of range traps the applet. */
export class GuestMemory {
  /** Told of each range that a host function uses. */
  watcher: ((address: number, length: number) => void) | null = null;
  private cached: Buffer = Buffer.alloc(0);

  /** `limit` ends the memory short of a page boundary, as small runtimes do. */
  constructor(
    readonly memory: WebAssembly.Memory,
    private readonly limit: number | null,
  ) {}

  /** A view, not a copy: it is void once the applet has run again, since the memory may have grown. */
  bytes(address: number, length: number): Buffer {
    const bytes = this.unwatched(address, length);
    this.watcher?.(address, length);
    return bytes;
  }

  /** The same, for those who may look anywhere. */
  unwatched(address: number, length: number): Buffer {
    if (address + length > this.all.length) throw new Trap('out of bounds memory access');
    return this.all.subarray(address, address + length);
  }

  get size(): number {
    return this.all.length;
  }

  /** Returns whether there was room. */
  grow(pages: number): boolean {
    try {
      this.memory.grow(pages);
      return true;
    } catch {
      return false;
    }
  }

  copyOut(address: number, length: number): Uint8Array {
    return new Uint8Array(this.bytes(address, length));
  }

  write(address: number, bytes: Uint8Array): void {
    this.bytes(address, bytes.length).set(bytes);
  }

  stringLength(address: number): number {
    const end = this.all.indexOf(0, address);
    if (end < 0) throw new Trap('out of bounds memory access');
    return end - address;
  }

  /** A C string, with one character for each byte. */
  string(address: number): string {
    return this.cString(address, 'latin1');
  }

  /** At most `length` bytes of a C string that need not end in NUL. */
  stringPrefix(address: number, length: number): string {
    const bytes = this.unwatched(address, Math.max(0, Math.min(length, this.all.length - address)));
    const end = bytes.indexOf(0);
    return this.bytes(address, end < 0 ? length : end).toString('latin1');
  }

  /** A C string read as UTF-8. */
  text(address: number): string {
    return this.cString(address, 'utf8');
  }

  /** Writes one byte for each character, and a NUL. */
  writeString(address: number, value: string): void {
    this.bytes(address, value.length + 1).write(`${value}\0`, 'latin1');
  }

  private cString(address: number, encoding: 'latin1' | 'utf8'): string {
    const length = this.stringLength(address);
    this.watcher?.(address, length + 1);
    return this.all.toString(encoding, address, address + length);
  }

  private get all(): Buffer {
    // Growing detaches the old buffer, which leaves its views empty.
    if (this.cached.length === 0) this.cached = Buffer.from(this.memory.buffer, 0, this.limit ?? undefined);
    return this.cached;
  }
}
