/**
 * Substrate's way with memory: the host runs a freeing-bump allocator inside the applet, and storage is read into the
 * caller's own buffer, as in Polkadot's RFC-145.
 */
const HEADER_BYTES = 8;
/** A block of order k holds 8 << k bytes. */
const ORDERS = 23;
const END_OF_LIST = 0xffffffff;

const bytesIn = (order) => 8 << order;

/** Blocks never split or merge, and the bump address never falls. After one error, every call fails. */
class FreeingBump {
  /** An occupied header is the order, then a 1. Its last two bytes are the applet's, to note how it realigned the block. */
  header = { bytes: HEADER_BYTES, guarded: 5 };
  #lists = Array.from({ length: ORDERS }, () => ({ head: END_OF_LIST, length: 0 }));
  #isDead = false;
  #applet;
  #bump;

  constructor(applet) {
    const base = applet.global('__heap_base');
    if (base === null) throw new Error('the applet must export __heap_base');
    if (base < (applet.global('__data_end') ?? 0) || base > applet.memorySize())
      throw new Error('__heap_base must be above the data, and inside the memory');
    this.#applet = applet;
    this.start = Math.ceil(base / 8) * 8;
    this.#bump = this.start;
  }

  allocate(size) {
    return this.#guarded(() => {
      const order = Math.max(0, Math.ceil(Math.log2(size)) - 3);
      if (order >= ORDERS) throw new Error(`${size} bytes are more than a block can hold`);
      const at = this.#reuse(order) ?? this.#extend(order);
      this.#headerAt(at).writeBigUint64LE(BigInt(order) | (1n << 32n));
      return at + HEADER_BYTES;
    });
  }

  free(address) {
    this.#guarded(() => {
      if (address < HEADER_BYTES) throw new Error(`${address} is not a block`);
      const header = this.#headerAt(address - HEADER_BYTES);
      const list = this.#lists[header.readUint32LE()];
      if (!(header[4] & 1) || !list) throw new Error('the block to free has no header of a live one');
      header.writeBigUint64LE(BigInt(list.head));
      [list.head, list.length] = [address - HEADER_BYTES, list.length + 1];
    });
  }

  capacityOf(address) {
    return bytesIn(this.#headerAt(address - HEADER_BYTES).readUint32LE());
  }

  room() {
    const untouched = this.#applet.memorySize() - this.#bump;
    const listed = this.#lists.reduce((sum, { length }, order) => sum + length * (HEADER_BYTES + bytesIn(order)), 0);
    const order = this.#lists.findLastIndex(
      ({ length }, each) => length > 0 || HEADER_BYTES + bytesIn(each) <= untouched,
    );
    return {
      capacity: this.#applet.memorySize() - this.start,
      free: untouched + listed,
      untouched,
      largest: order < 0 ? 0 : bytesIn(order),
    };
  }

  /** The links are in the applet's memory, where it may have broken them. */
  #reuse(order) {
    const list = this.#lists[order];
    const at = list.head;
    if (at === END_OF_LIST) return null;
    const isInHeap = at >= this.start && at + HEADER_BYTES + bytesIn(order) <= this.#bump;
    if (list.length === 0 || !isInHeap || this.#headerAt(at)[4] & 1) throw new Error('a free list is corrupted');
    [list.head, list.length] = [this.#headerAt(at).readUint32LE(), list.length - 1];
    return at;
  }

  #extend(order) {
    const [applet, at] = [this.#applet, this.#bump];
    const end = at + HEADER_BYTES + bytesIn(order);
    const [pages, missing] = [applet.memorySize(), end - applet.memorySize()].map((bytes) =>
      Math.ceil(bytes / applet.pageSize),
    );
    if (missing > 0 && !applet.grow(Math.max(pages, missing)) && !applet.grow(missing)) {
      const { free, untouched } = this.room();
      throw new Error(`out of space, with ${free - untouched} bytes in free lists and ${untouched} untouched`);
    }
    this.#bump = end;
    return at;
  }

  #headerAt(address) {
    return this.#applet.raw(address, HEADER_BYTES);
  }

  #guarded(work) {
    if (this.#isDead) throw new Error('an earlier error has ended it');
    this.#isDead = true;
    const result = work();
    this.#isDead = false;
    return result;
  }
}

export default function freeingBump(device) {
  device.allocator('ext_allocator_malloc_version_1', (applet) => new FreeingBump(applet));
  device.define('ext_allocator_malloc_version_1', '(size: u32) -> i32', (size, applet) => applet.malloc(size));
  device.define('ext_allocator_free_version_1', '(block: pointer)', (block, applet) => applet.free(block));

  // Keys in hex sort as their bytes do.
  const storage = new Map();
  const hex = (key) => Buffer.from(key).toString('hex');
  device.define('ext_storage_set_version_1', '(key: bytes64, value: bytes64)', (key, value) =>
    storage.set(hex(key), value),
  );
  device.define(
    'ext_storage_read_version_2',
    '(key: bytes64, value: out64, offset: u32, partial) -> i64',
    (key, offset) => storage.get(hex(key))?.subarray(offset) ?? null,
  );
  device.define('ext_storage_next_key_version_2', '(key: bytes64, next: out64) -> i32', (key) =>
    Buffer.from([...storage.keys()].sort().find((each) => each > hex(key)) ?? '', 'hex'),
  );
}
