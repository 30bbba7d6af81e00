import { startsWith } from '../../shared/bytes.ts';
import { hex, plural } from '../../shared/units.ts';
import { FormatError, Reader } from './reader.ts';

const AOT_MAGIC = [0x00, 0x61, 0x6f, 0x74];
const REQUIRED_SECTIONS = [0, 1, 2, 3, 4, 5];
const CUSTOM_SECTION = 100;

/** Whether it is a file from WAMR's ahead-of-time compiler. */
export function isAot(bytes: Uint8Array): boolean {
  return startsWith(bytes, AOT_MAGIC);
}

/** Checks that an AOT file is whole. What its sections hold is for the device to judge. */
export function checkAotFraming(bytes: Uint8Array): void {
  const reader = new Reader(bytes);
  const seen = new Set<number>();
  reader.skip(8);
  while (!reader.done) {
    reader.skip(-reader.offset & 3);
    const [id, size] = [reader.u32(), reader.u32()];
    const missing = reader.offset + size - bytes.length;
    if (missing > 0) throw new FormatError(`it is cut short: section ${id} lacks ${plural(missing, 'byte')}`);
    if (size === 0 || (id !== CUSTOM_SECTION && !REQUIRED_SECTIONS.includes(id))) {
      throw new FormatError(`the section before ${hex(reader.offset)} is empty or of an unknown kind`);
    }
    seen.add(id);
    reader.skip(size);
  }
  const absent = REQUIRED_SECTIONS.find((id) => !seen.has(id));
  if (absent !== undefined) throw new FormatError(`it is cut short: section ${absent} is missing`);
}
