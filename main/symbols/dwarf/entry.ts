import { Attribute } from './constants.ts';
import type { Value } from './forms.ts';

type AttributeName = keyof typeof Attribute;
const NAMES = Object.keys(Attribute) as AttributeName[];

/** Where an `Entry` keeps each attribute that matters here. */
export const Slot = Object.fromEntries(NAMES.map((name, index) => [name, index])) as Record<AttributeName, number>;

const SLOTS = new Map<number, number>(NAMES.map((name) => [Attribute[name], Slot[name]]));

/** -1 for an attribute that nothing reads. */
export function slotOf(attribute: number): number {
  return SLOTS.get(attribute) ?? -1;
}

/** A debugging information entry's attributes. A walk visits a million, so one object is filled again and again. */
export class Entry {
  /** A bit for each slot. */
  present = 0;
  readonly forms = new Uint16Array(NAMES.length);
  readonly numbers = new Float64Array(NAMES.length);

  has(slot: number): boolean {
    return (this.present & (1 << slot)) !== 0;
  }

  number(slot: number): number | undefined {
    return this.has(slot) ? this.numbers[slot] : undefined;
  }

  get(slot: number): Value | undefined {
    return this.has(slot) ? { form: this.forms[slot] as number, number: this.numbers[slot] as number } : undefined;
  }
}
