import { Trap } from '../../../scheduler/faults.ts';
import type { WamrImportContext, WamrImports } from './group.ts';

type Name = 'malloc' | 'calloc' | 'realloc' | 'free' | 'strdup' | '__cxa_allocate_exception';

export function heapImports({ heap, memory }: WamrImportContext): WamrImports<Name> {
  return {
    malloc: (size) => heap.allocate(size),
    __cxa_allocate_exception: (size) => heap.allocate(size),
    calloc(count, size) {
      const address = count * size < 0xffffffff ? heap.allocate(count * size) : 0;
      if (address) memory.bytes(address, count * size).fill(0);
      return address;
    },
    realloc(address, size) {
      const moved = heap.reallocate(address, size);
      if (moved === 0) throw new Trap('out of memory');
      return moved;
    },
    free(address) {
      // An address outside the memory traps; any other wrong one is for the checker.
      memory.unwatched(address, 1);
      if (address) heap.free(address);
    },
    strdup(source) {
      const value = memory.string(source);
      const address = heap.allocate(value.length + 1);
      if (address) memory.writeString(address, value);
      return address;
    },
  };
}
