/** Between an applet's numbers and an extension's values. Every pointer is checked before the extension sees it. */
import { fromUtf8, toUtf8 } from '../../../shared/bytes.ts';
import { plural } from '../../../shared/units.ts';
import type { AppletInstance } from '../loader/applet-instance.ts';
import { Buffers } from '../memory/buffers.ts';
import { here } from '../memory/findings.ts';
import { Trap } from '../scheduler/faults.ts';
import type { ParameterKind, Signature } from './signature.ts';

type Value = number | bigint;

interface Range {
  address: number;
  length: number;
}

/** Where the applet wants the result. */
interface OutParameters {
  cell?: number;
  length?: number;
  out?: Range;
  partial?: boolean;
}

const ALLOC_TYPE = '(i32, i32) -> i32';
/** A second try is how a length is asked for. A third in the same room is a loop. */
const SHORT_READS_TOLERATED = 2;

/** An i64 arrives signed, with the length above the address. */
function splitRange(value: Value): Range {
  const bits = BigInt.asUintN(64, BigInt(value));
  return { address: Number(bits & 0xffffffffn), length: Number(bits >> 32n) };
}

function toBytes(result: unknown): Uint8Array | null {
  if (result === null || result === undefined) return null;
  if (typeof result === 'string') return toUtf8(result);
  // A view of the applet's own memory would be void once its allocator had run.
  if (result instanceof Uint8Array) return new Uint8Array(result);
  throw new Error('it must return a Uint8Array, a string or null');
}

/** One applet's calls to extensions. */
export class Marshal {
  private readonly buffers: Buffers;
  /** The last buffer that was too small, and what it held. */
  private short: (Range & { needed: number; contents: Uint8Array; times: number }) | null = null;

  constructor(private readonly guest: AppletInstance) {
    this.buffers = new Buffers(guest, (size, alignment) => {
      const alloc = guest.module.exportType('alloc') === ALLOC_TYPE ? guest.exported('alloc') : undefined;
      if (!alloc) throw new Trap(`alloc is not exported as ${ALLOC_TYPE}`);
      return guest.enter('alloc', plural(size, 'byte'), () => alloc(size, alignment) >>> 0);
    });
  }

  call({ parameters, result }: Signature, values: Value[], run: (values: unknown[]) => unknown): unknown {
    const outParameters: OutParameters = {};
    this.buffers.release();
    const returned = run(parameters.flatMap((kind) => this.take(kind, values, outParameters)));
    if (returned instanceof Promise) throw new Error('it returned a promise, but an import cannot wait');
    if (result === 'heap' || result === 'heap64') return this.giveOnHeap(returned, result, outParameters.length);
    const returnsBytes = outParameters.out !== undefined || outParameters.cell !== undefined;
    const number = returnsBytes ? this.give(toBytes(returned), outParameters, result !== null) : returned;
    if (result === null) return undefined;
    if (!['number', 'bigint', 'boolean'].includes(typeof number)) throw new Error('it must return a number');
    return result === 'i64' ? BigInt(number as Value) : Number(number);
  }

  /** Gives what the function gets for one parameter, which is nothing for an out parameter. */
  private take(kind: ParameterKind, values: Value[], outParameters: OutParameters): unknown[] {
    const { buffers, guest } = this;
    const first = values.shift() as Value;
    const unsigned = Number(first) >>> 0;
    const range = (): Range =>
      kind.endsWith('64') ? splitRange(first) : { address: unsigned, length: Number(values.shift()) >>> 0 };
    switch (kind) {
      case 'u32':
      case 'pointer':
        return [unsigned];
      case 'bool':
        return [first !== 0];
      case 'optional':
        if (first < -1 || first >= 2 ** 32) throw new Trap(`${first} is neither -1 nor a value of 32 bits`);
        return [first < 0 ? null : Number(first)];
      case 'string': {
        const withNul = this.input({ address: unsigned, length: guest.memory.stringLength(unsigned) + 1 });
        return [fromUtf8(withNul.subarray(0, -1))];
      }
      case 'text':
        return [fromUtf8(this.input(range()))];
      case 'bytes':
      case 'bytes64':
        return [new Uint8Array(this.input(range()))];
      case 'buffer': {
        const { address, length } = range();
        return [buffers.output(address, length)];
      }
      case 'cell':
      case 'length':
        outParameters[kind] = unsigned;
        return [];
      case 'out':
      case 'out64':
        outParameters.out = range();
        return [];
      case 'partial':
        outParameters.partial = first !== 0;
        return [];
      default:
        return [first];
    }
  }

  private input({ address, length }: Range): Uint8Array {
    const bytes = this.buffers.input(address, length);
    const { short } = this;
    const isStale = short?.address === address && length > 0 && short.length > 0;
    if (isStale && this.guest.memory.unwatched(address, short.length).equals(short.contents))
      this.warn(
        'stale buffer',
        `a buffer that was too small for ${plural(short.needed, 'byte')}, and got none, is passed on`,
      );
    return bytes;
  }

  /** Returns the whole length, or -1 for no value. */
  private give(bytes: Uint8Array | null, { cell = 0, out, partial }: OutParameters, tellsLength: boolean): number {
    if (!bytes) return -1;
    if (!out) return this.buffers.give(bytes, cell);
    const isShort = bytes.length > out.length && !partial;
    if (isShort && !tellsLength)
      throw new Trap(`a buffer of ${plural(out.length, 'byte')} cannot hold ${bytes.length}`);
    if (isShort) {
      this.noteShort(out, bytes.length);
    } else {
      const written = bytes.subarray(0, out.length);
      if (written.length > 0) this.buffers.output(out.address, written.length).set(written);
      this.short = null;
    }
    return bytes.length;
  }

  private noteShort(out: Range, needed: number): void {
    const { short, guest } = this;
    const isRepeat = short?.address === out.address && short.length === out.length && short.needed === needed;
    const times = isRepeat ? short.times + 1 : 1;
    // A buffer that is not written need not be writable.
    const fits = out.address + out.length <= guest.memory.size;
    this.short =
      fits && out.length > 0
        ? { ...out, needed, times, contents: new Uint8Array(guest.memory.unwatched(out.address, out.length)) }
        : null;
    if (times > SHORT_READS_TOLERATED)
      this.warn(
        'repeated short read',
        `${plural(needed, 'byte')} were asked for ${times} times with room for ${out.length}`,
      );
  }

  /** Text gets a NUL behind it, which its length does not count. */
  private giveOnHeap(returned: unknown, form: 'heap' | 'heap64', lengthCell: number = 0): Value {
    const { heap, memory } = this.guest;
    const bytes = toBytes(returned);
    if (!heap) throw new Trap('the result needs a heap that the host manages, and this applet has none');
    const ending = typeof returned === 'string' ? [0] : [];
    const address = bytes ? heap.allocate(bytes.length + ending.length) : 0;
    const length = bytes && address ? bytes.length : 0;
    if (bytes && address) memory.write(address, Buffer.concat([bytes, Uint8Array.from(ending)]));
    if (lengthCell) this.buffers.setU32(lengthCell, length);
    if (form === 'heap') return address;
    return address ? (BigInt(length) << 32n) | BigInt(address) : -1n;
  }

  private warn(kind: string, detail: string): void {
    this.guest.report({ severity: 'warning', kind, detail, sites: [['seen', here()]] });
  }
}
