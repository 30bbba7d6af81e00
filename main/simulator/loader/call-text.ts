/**
 * A host call in words, for the timeline. A form such as `store.insert(key, value:bytes)` names the call and its
 * parameters. A parameter is a signed number, unless it is marked as one of `READERS`.
 */
import { toHex } from '../../../shared/bytes.ts';
import { hex } from '../../../shared/units.ts';
import type { GuestMemory } from '../memory/guest-memory.ts';

const SHOWN_BYTES = 48;

type Value = number | bigint;

function excerpt(memory: GuestMemory, address: number, length: number, asText: boolean): string {
  const bytes = memory.unwatched(address, Math.min(length, SHOWN_BYTES));
  const shown = asText ? JSON.stringify(bytes.toString()) : `<${toHex(bytes)}>`;
  return length > SHOWN_BYTES ? `${shown}… (${length} bytes)` : shown;
}

function unsigned(value: Value | undefined): number {
  return Number(value) >>> 0;
}

/** How many values each takes, and how it shows them. */
const READERS: Record<string, [count: number, show: (memory: GuestMemory, a: Value, b: Value | undefined) => string]> =
  {
    number: [1, (_, value) => String(value)],
    address: [1, (_, address) => hex(unsigned(address))],
    string: [1, (memory, at) => excerpt(memory, unsigned(at), memory.stringLength(unsigned(at)), true)],
    text: [2, (memory, at, length) => excerpt(memory, unsigned(at), unsigned(length), true)],
    bytes: [2, (memory, at, length) => excerpt(memory, unsigned(at), unsigned(length), false)],
    /** An i64: the length above the address. */
    bytes64: [
      1,
      (memory, both) => excerpt(memory, Number(BigInt.asUintN(32, BigInt(both))), unsigned(BigInt(both) >> 32n), false),
    ],
    /** The address of an address and a length. */
    descriptor: [
      1,
      (memory, at) => {
        const descriptor = memory.unwatched(unsigned(at), 8);
        return excerpt(memory, descriptor.readUint32LE(0), descriptor.readUint32LE(4), false);
      },
    ],
  };

export interface CallForm {
  /** Empty if the import's own name says it. */
  title: string;
  arity: number;
  describe(memory: GuestMemory, values: readonly Value[]): string;
}

export function parseCallForm(form: string): CallForm {
  const [title = '', list = ''] = form.split(/[()]/);
  let arity = 0;
  const parameters = (list ? list.split(', ') : []).map((parameter) => {
    const [name, kind = 'number'] = parameter.split(':');
    const [count, show] = READERS[kind] as (typeof READERS)[string];
    const at = arity;
    arity += count;
    return (memory: GuestMemory, values: readonly Value[]): string => {
      try {
        return `${name}=${show(memory, values[at] ?? 0, values[at + 1])}`;
      } catch {
        return `${name}=${hex(unsigned(values[at]))} (out of bounds)`;
      }
    };
  });
  return { title, arity, describe: (memory, values) => parameters.map((show) => show(memory, values)).join(', ') };
}
