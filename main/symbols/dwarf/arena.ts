/** The memory that the engine runs in. A file that is read straight into one needs no copying. */

const KIB = 1024;
const MIB = 1024 * KIB;
const PAGE_BYTES = 64 * KIB;

/** Where each area starts. The engine's own data comes first. Pages that are never touched cost nothing. */
export const AREAS = { addresses: 64 * KIB, answers: 128 * KIB, text: 1 * MIB, work: 8 * MIB } as const;

export interface Arena {
  memory: WebAssembly.Memory;
  /** Room for a file or its sections, which comes after the work area. */
  contents: Buffer;
  /** The addresses of sections that are not read yet. `load` reads a part, and returns how far it is now read. */
  holes: { start: number; end: number }[];
  load(start: number, end: number): number;
}

const arenas = new WeakMap<ArrayBufferLike, Arena>();

export function createArena(size: number): Arena {
  const start = AREAS.work + 16 * MIB + Math.floor(size / 32) * 8;
  // The engine loads eight bytes at a time.
  const pages = Math.ceil((start + size + 8) / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const arena: Arena = { memory, contents: Buffer.from(memory.buffer, start, size), holes: [], load: (_, end) => end };
  arenas.set(memory.buffer, arena);
  return arena;
}

/** Gives each part's address in an arena: the one that they are all in, or else a new one that they are copied to. */
export function place(parts: readonly Uint8Array[]): { arena: Arena; addresses: number[] } {
  const [buffer, ...others] = new Set(parts.filter(({ length }) => length > 0).map((part) => part.buffer));
  const existing = buffer && others.length === 0 ? arenas.get(buffer) : undefined;
  // Two engines cannot share one work area.
  if (existing && arenas.delete(existing.memory.buffer))
    return { arena: existing, addresses: parts.map(({ byteOffset }) => byteOffset) };
  const arena = createArena(parts.reduce((size, { length }) => size + length, 0));
  let end = 0;
  const addresses = parts.map((part) => {
    arena.contents.set(part, end);
    end += part.length;
    return arena.contents.byteOffset + end - part.length;
  });
  return { arena, addresses };
}
