import { NO_BYTES } from '../../../../../shared/bytes.ts';
import { MAX_VALUE_BYTES } from '../store.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

/** The first key is in the low half, and the one past the last in the high half. */
function keysOf(range: number): number[] {
  trapUnless((range & 0xf000f000) === 0, 'the range of keys is not valid');
  const first = range & 0xffff;
  const end = range >>> 16;
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}

export function storeImports({ buffers, hardware: { store } }: WasefireImportContext): WasefireImports<'store'> {
  const found = (value: Uint8Array | undefined, pointerCell: number, lengthCell: number): boolean => {
    if (value) buffers.give(value, pointerCell, lengthCell);
    return value !== undefined;
  };
  return {
    smk: () => store.maxKey,
    sml: () => MAX_VALUE_BYTES,
    si: (key, address, length) => store.update([key, buffers.input(address, length)]),
    sr: (key) => store.update([key, null]),
    sf: (key, pointerCell, lengthCell) => found(store.find(key), pointerCell, lengthCell),
    sk(pointerCell) {
      const keys = store.keys();
      const packed = Uint8Array.from(keys.flatMap((key) => [key & 0xff, key >> 8]));
      if (keys.length > 0) buffers.setU32(pointerCell, buffers.allocate(packed, 2));
      return keys.length;
    },
    sc: () => store.clear(0),
    sfi: (range, address, length) => store.writeFragments(keysOf(range), buffers.input(address, length)),
    sfr: (range) => store.writeFragments(keysOf(range), NO_BYTES),
    sff: (range, pointerCell, lengthCell) => found(store.findFragments(keysOf(range)), pointerCell, lengthCell),
  };
}
