/** What is attached to an embedded-wasm device's buses. */
import { DockError } from '../../../shared/errors.ts';
import { DEFAULT_PARTS, PART_FORMS } from '../../../shared/model/simulation.ts';
import { hex } from '../../../shared/units.ts';

export type PartSetup = { kind: 'temperature' | 'eeprom'; at: number } | { kind: 'loopback'; at: 'spi' | 'uart' };

const DEFAULT_ADDRESSES = { temperature: 0x48, eeprom: 0x50 };
/** I2C reserves the rest. */
const ADDRESSES = { first: 0x08, last: 0x77 };

export function partName({ kind, at }: PartSetup): string {
  return `${kind}@${typeof at === 'number' ? hex(at, 2) : at}`;
}

function parsePart(text: string): PartSetup {
  const [, kind, at] = /^(\w+)(?:@(\w+))?$/.exec(text.trim().toLowerCase()) ?? [];
  if (kind === 'loopback' && (at === undefined || at === 'spi' || at === 'uart')) return { kind, at: at ?? 'spi' };
  if (kind === 'temperature' || kind === 'eeprom') {
    const address = at === undefined ? DEFAULT_ADDRESSES[kind] : Number(at);
    if (address >= ADDRESSES.first && address <= ADDRESSES.last) return { kind, at: address };
  }
  const hint = `Use one of ${PART_FORMS}, with an address from ${hex(ADDRESSES.first, 2)} to ${hex(ADDRESSES.last)}.`;
  throw new DockError('bad-usage', `"${text}" is not a part.`, hint);
}

export function parseParts(texts: readonly string[] = DEFAULT_PARTS): PartSetup[] {
  const parts = texts.filter((text) => text.toLowerCase() !== 'none').map(parsePart);
  const second = parts.find((part, index) => parts.findIndex(({ at }) => at === part.at) < index);
  if (second) throw new DockError('bad-usage', `${partName(second)} is where another part is.`, 'Move one of them.');
  return parts;
}
