import { lazy } from '../../shared/lazy.ts';
import { countLeading } from '../../shared/search.ts';
import { hex } from '../../shared/units.ts';
import { readInstruction } from './instructions.ts';
import { FormatError, Reader } from './reader.ts';
import { readSections, type Section, type SectionKind } from './sections.ts';

export const PAGE_BYTES = 65536;

const EXTERNAL_KINDS = ['function', 'table', 'memory', 'global', 'tag'] as const;
export type ExternalKind = (typeof EXTERNAL_KINDS)[number];

const VALUE_TYPES: Record<number, string> = {
  127: 'i32',
  126: 'i64',
  125: 'f32',
  124: 'f64',
  123: 'v128',
  112: 'funcref',
  111: 'externref',
};

export interface MemoryLimits {
  initial: number;
  maximum: number | null;
  shared: boolean;
}

export interface Import {
  module: string;
  name: string;
  kind: ExternalKind;
  /** As in `(i32, i32) -> i32` for a function, and `f64` or `mut i32` for a global. */
  type: string;
  limits: MemoryLimits | null;
  /** The entry as it is in the file. */
  encoded: Uint8Array;
}

export interface Export {
  name: string;
  kind: ExternalKind;
  index: number;
}

export interface Global {
  type: string;
  /** Its initial value, if that is an i32 constant. */
  value: number | null;
}

/** File offsets. A body starts at its local declarations, after its size. */
export interface FunctionBody {
  start: number;
  end: number;
}

export function signature(parameters: readonly string[], results: readonly string[]): string {
  return `(${parameters.join(', ')})${results.length ? ` -> ${results.join(', ')}` : ''}`;
}

/** The signature of a function of `count` `i32`s. */
export function takes(count: number, ...results: string[]): string {
  return signature(Array(count).fill('i32'), results);
}

export interface Arity {
  parameters: number;
  results: number;
}

export function arityOf(type: string = '()'): Arity {
  const [parameters = 0, results = 0] = type.split('->').map((list) => list.match(/\w+/g)?.length ?? 0);
  return { parameters, results };
}

/** Moves past a constant expression. Null unless it is a single i32. */
function readConstant(reader: Reader): number | null {
  const { bytes, offset } = reader;
  let length = 0;
  while (readInstruction(reader) !== 0x0b) length++;
  return length === 1 && bytes[offset] === 0x41 ? new Reader(bytes, offset + 1).sleb() >>> 0 : null;
}

function readValueType(reader: Reader): string {
  const code = reader.u8();
  const type = VALUE_TYPES[code];
  if (!type) throw new FormatError(`value type ${hex(code)} is not supported`);
  return type;
}

function readKind(reader: Reader): ExternalKind {
  const kind = EXTERNAL_KINDS[reader.u8()];
  if (!kind) throw new FormatError(`the import or export at ${hex(reader.offset)} is of an unknown kind`);
  return kind;
}

function readLimits(reader: Reader): MemoryLimits {
  const flags = reader.u8();
  return { initial: reader.uleb(), maximum: flags & 1 ? reader.uleb() : null, shared: Boolean(flags & 2) };
}

function readGlobalType(reader: Reader): string {
  const type = readValueType(reader);
  return reader.u8() ? `mut ${type}` : type;
}

export type OnDamage = 'throw' | 'salvage';

/** A module's structure. Each part is read when it is first asked for, and throws `FormatError` if it is damaged. */
export class WasmModule {
  readonly sections: Section[] = [];
  /** Only with `salvage`, which gives the part of a list that comes before its damage instead of throwing. */
  readonly damage: string[] = [];

  constructor(
    readonly bytes: Uint8Array,
    private readonly onDamage: OnDamage = 'throw',
  ) {
    this.tolerating(() => {
      for (const section of readSections(bytes)) this.sections.push(section);
    });
  }

  section(kind: SectionKind): Section | undefined {
    return this.sections.find((section) => section.kind === kind);
  }

  custom(name: string): Uint8Array | undefined {
    const section = this.sections.find((candidate) => candidate.kind === 'custom' && candidate.name === name);
    return section && this.bytes.subarray(section.start, section.end);
  }

  readonly types = this.entries('type', (reader) => {
    if (reader.u8() !== 0x60) throw new FormatError('invalid type flag');
    const list = (): string[] => reader.vector(() => readValueType(reader));
    return signature(list(), list());
  });

  readonly imports = this.entries('import', (reader): Import => {
    const start = reader.offset;
    const module = reader.name();
    const name = reader.name();
    const kind = readKind(reader);
    let type: string = kind;
    let limits: MemoryLimits | null = null;
    if (kind === 'tag' || kind === 'table') reader.u8();
    if (kind === 'function' || kind === 'tag') type = this.types()[reader.uleb()] ?? kind;
    else if (kind === 'global') type = readGlobalType(reader);
    else limits = readLimits(reader);
    return { module, name, kind, type, limits, encoded: this.bytes.subarray(start, reader.offset) };
  });

  readonly exports = this.entries(
    'export',
    (reader): Export => ({ name: reader.name(), kind: readKind(reader), index: reader.uleb() }),
  );

  /** Each body's start and end, flat: a trace needs a few of a large module's bodies, and objects for all are slow. */
  private readonly bodyBounds = lazy((): Uint32Array => {
    const { start = 0, end = 0 } = this.section('code') ?? {};
    const reader = new Reader(this.bytes, start, end);
    let bounds = new Uint32Array();
    let filled = 0;
    this.tolerating(() => {
      const count = reader.done ? 0 : reader.uleb();
      bounds = new Uint32Array(2 * Math.min(count, end - start));
      for (const { bytes } = this; filled < 2 * count; filled += 2) {
        // Most sizes are one byte, and a call for each is most of the time here.
        const size = (bytes[reader.offset] as number) < 0x80 ? (bytes[reader.offset++] as number) : reader.uleb();
        bounds[filled] = reader.offset;
        reader.offset += size;
        bounds[filled + 1] = reader.offset;
        if (size === 0 || reader.offset > end)
          throw new FormatError(`the function at ${hex(reader.offset - size)} is empty or cut short`);
      }
    });
    return bounds.subarray(0, filled);
  });

  readonly bodies = lazy(() =>
    Array.from(
      { length: this.bodyCount },
      (_, position) => this.body(this.importedFunctions().length + position) as FunctionBody,
    ),
  );

  readonly importedFunctions = lazy(() => this.imports().filter(({ kind }) => kind === 'function'));

  /** By index, so imported ones come first. */
  readonly globals = lazy((): Global[] => [
    ...this.imports().flatMap(({ kind, type }) => (kind === 'global' ? [{ type, value: null }] : [])),
    ...this.ownGlobals(),
  ]);

  readonly memory = lazy(
    (): MemoryLimits | null =>
      this.imports().find(({ kind }) => kind === 'memory')?.limits ?? this.ownMemories()[0] ?? null,
  );

  /** The name section's function names, by index. A damaged section gives the names before the damage. */
  readonly functionNames = lazy(() => {
    const names = new Map<number, string>();
    try {
      for (const reader = new Reader(this.custom('name') ?? new Uint8Array()); !reader.done; ) {
        const id = reader.u8();
        const part = new Reader(reader.take(reader.uleb()));
        if (id === 1) part.vector(() => names.set(part.uleb(), part.name()));
      }
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
    return names;
  });

  /** Of the functions that the module defines. */
  readonly functionTypeIndices = this.entries('function', (reader) => reader.uleb());
  private readonly ownMemories = this.entries('memory', readLimits);
  private readonly ownGlobals = this.entries(
    'global',
    (reader): Global => ({ type: readGlobalType(reader), value: readConstant(reader) }),
  );

  private readonly dataEnds = this.entries('data', (reader) => {
    const flags = reader.uleb();
    if (flags === 2) reader.uleb();
    const start = flags === 1 ? null : readConstant(reader);
    const { length } = reader.take(reader.uleb());
    return start === null ? 0 : start + length;
  });

  /** The address just past the last byte that instantiating it writes to memory. */
  dataEnd(): number {
    return this.dataEnds().reduce((a, b) => Math.max(a, b), 0);
  }

  get bodyCount(): number {
    return this.bodyBounds().length / 2;
  }

  get functionCount(): number {
    return this.importedFunctions().length + this.bodyCount;
  }

  get startFunction(): number | null {
    const section = this.section('start');
    return section ? new Reader(this.bytes, section.start, section.end).uleb() : null;
  }

  /** Undefined for an imported function, and for an index that the module does not have. */
  body(functionIndex: number): FunctionBody | undefined {
    const bounds = this.bodyBounds();
    const at = 2 * (functionIndex - this.importedFunctions().length);
    return at >= 0 && at < bounds.length ? { start: bounds[at] as number, end: bounds[at + 1] as number } : undefined;
  }

  /** The index of the function whose body holds a file offset. */
  functionAt(offset: number): number | null {
    const bounds = this.bodyBounds();
    const passed = countLeading(bounds.length, (index) => (bounds[index] as number) <= offset);
    return passed % 2 ? this.importedFunctions().length + (passed - 1) / 2 : null;
  }

  functionType(index: number): string | undefined {
    const imported = this.importedFunctions();
    return imported[index]?.type ?? this.types()[this.functionTypeIndices()[index - imported.length] ?? -1];
  }

  exported(name: string, kind: ExternalKind): Export | undefined {
    return this.exports().find((entry) => entry.name === name && entry.kind === kind);
  }

  /** The name that a function is imported or exported by. */
  linkName(functionIndex: number): string | undefined {
    const isIt = ({ kind, index }: Export): boolean => kind === 'function' && index === functionIndex;
    return (this.importedFunctions()[functionIndex] ?? this.exports().find(isIt))?.name;
  }

  /** Undefined if no function of that name is exported. */
  exportType(name: string): string | undefined {
    const entry = this.exported(name, 'function');
    return entry && this.functionType(entry.index);
  }

  private entries<T>(kind: SectionKind, read: (reader: Reader) => T): () => T[] {
    return lazy(() => {
      const section: Section | undefined = this.section(kind);
      const items: T[] = [];
      const reader = section && new Reader(this.bytes, section.start, section.end);
      if (reader) this.tolerating(() => reader.vector(() => items.push(read(reader))));
      return items;
    });
  }

  private tolerating(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (this.onDamage === 'throw' || !(error instanceof FormatError)) throw error;
      this.damage.push(error.message);
    }
  }
}
