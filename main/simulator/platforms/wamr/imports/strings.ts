import type { HostFunction, WamrImportContext, WamrImports } from './group.ts';

type Name =
  | `mem${'cpy' | 'move' | 'set' | 'chr' | 'cmp'}`
  | `str${'len' | 'cmp' | 'ncmp' | 'ncasecmp' | 'cpy' | 'ncpy' | 'spn' | 'cspn' | 'str' | 'chr'}`
  | 'emscripten_memcpy_big';

function compare(a: string, b: string): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

function asciiLowerCase(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function addressOf(start: number, index: number): number {
  return index < 0 ? 0 : start + index;
}

export function stringImports({ memory }: WamrImportContext): WamrImports<Name> {
  const move: HostFunction = (to, from, length) => {
    memory.write(to, memory.bytes(from, length));
    return to;
  };
  const spanWhile =
    (inSet: boolean): HostFunction =>
    (text, set) => {
      const characters = memory.string(text);
      const members = memory.string(set);
      let length = 0;
      while (length < characters.length && members.includes(characters.charAt(length)) === inSet) length++;
      return length;
    };
  return {
    memcpy: move,
    memmove: move,
    emscripten_memcpy_big: move,
    memset(to, byte, length) {
      memory.bytes(to, length).fill(byte & 0xff);
      return to;
    },
    memchr: (start, byte, length) => addressOf(start, memory.bytes(start, length).indexOf(byte & 0xff)),
    memcmp: (a, b, length) => memory.bytes(a, length).compare(memory.bytes(b, length)),
    strlen: (text) => memory.stringLength(text),
    strcmp: (a, b) => compare(memory.string(a), memory.string(b)),
    strncmp: (a, b, length) => compare(memory.stringPrefix(a, length), memory.stringPrefix(b, length)),
    strncasecmp: (a, b, length) =>
      compare(asciiLowerCase(memory.stringPrefix(a, length)), asciiLowerCase(memory.stringPrefix(b, length))),
    strcpy(to, from) {
      memory.writeString(to, memory.string(from));
      return to;
    },
    strncpy(to, from, length) {
      const value = memory.stringPrefix(from, length);
      memory.bytes(to, length).fill(0).write(value, 'latin1');
      return to;
    },
    strspn: spanWhile(true),
    strcspn: spanWhile(false),
    strstr: (text, part) => addressOf(text, memory.string(text).indexOf(memory.string(part))),
    strchr: (text, byte) => addressOf(text, `${memory.string(text)}\0`.indexOf(String.fromCharCode(byte & 0xff))),
  };
}
