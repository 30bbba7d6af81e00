import { NO_BYTES } from '../../shared/bytes.ts';
import type { DebugInfoKind } from '../../shared/model/applets.ts';
import type { SourceLocation } from '../../shared/model/traces.ts';
import { countLeading } from '../../shared/search.ts';
import { type Instruction, instructionsOf } from '../wasm/instructions.ts';
import type { WasmModule } from '../wasm/module.ts';
import { FormatError } from '../wasm/reader.ts';
import { codeOf } from '../wasm/strip.ts';
import { demangle } from './demangle.ts';
import { Dwarf } from './dwarf/dwarf.ts';
import { SourceMap } from './source-map.ts';

export const NOWHERE = { file: null, line: null, column: null } as const;

export function debugInfoOf(module: WasmModule, hasSourceMap: boolean): DebugInfoKind {
  if (module.custom('.debug_info')) return 'dwarf';
  if (hasSourceMap) return 'source-map';
  return module.functionNames().size > 0 ? 'names' : 'none';
}

/** All that one build says about its code: DWARF, else a source map, else names. Damage is noted, never thrown. */
export class SymbolFile {
  readonly damage = new Set<string>();
  /** Where the code section's contents start in the file, which is address 0 to DWARF. */
  readonly codeStart: number;
  private readonly sourceMap: SourceMap | null;
  private readonly instructions = new Map<number, Instruction[]>();
  private openedDwarf: Dwarf | undefined;

  constructor(
    readonly module: WasmModule,
    sourceMap: Uint8Array | null = null,
  ) {
    this.codeStart = codeOf(module).start;
    this.sourceMap = sourceMap && this.salvage(() => new SourceMap(sourceMap));
  }

  get debugInfo(): DebugInfoKind {
    return debugInfoOf(this.module, this.sourceMap !== null);
  }

  /** The source of the byte at a file offset in a function: innermost first, and never empty. */
  locate(functionIndex: number, offset: number): SourceLocation[] {
    const fromDwarf = this.salvage(() => this.dwarf.locate(offset - this.codeStart)) ?? [];
    const body = this.module.body(functionIndex);
    const outermost = fromDwarf.pop() ?? {
      function: null,
      ...((body && this.sourceMap?.locate(offset, body)) ?? NOWHERE),
    };
    return [...fromDwarf, { ...outermost, function: outermost.function ?? this.nameOf(functionIndex) }];
  }

  /** The best answer without an offset: the function, and where it is declared. */
  declaration(functionIndex: number): SourceLocation {
    const body = this.module.body(functionIndex);
    const declared = body && this.salvage(() => this.dwarf.declaration(body.start - this.codeStart));
    const place = declared ?? { ...NOWHERE, file: (body && this.sourceMap?.fileOf(body)) ?? null };
    return {
      file: place.file,
      line: place.line,
      column: null,
      function: declared?.function ?? this.nameOf(functionIndex),
    };
  }

  /** Null if the build names no such file. */
  sourceFile(path: string): { text: string | null } | null {
    return this.salvage(() => this.dwarf.sourceFile(path)) ?? this.sourceMap?.sourceFile(path) ?? null;
  }

  instructionsOf(functionIndex: number): Instruction[] {
    let decoded = this.instructions.get(functionIndex);
    if (!decoded) {
      const body = this.module.body(functionIndex);
      decoded = (body && this.salvage(() => [...instructionsOf(this.module.bytes, body)])) ?? [];
      this.instructions.set(functionIndex, decoded);
    }
    return decoded;
  }

  instructionAt(functionIndex: number, offset: number): Instruction | undefined {
    const all = this.instructionsOf(functionIndex);
    const instruction = all[countLeading(all.length, (index) => (all[index] as Instruction).end <= offset)];
    return instruction && instruction.start <= offset ? instruction : undefined;
  }

  private get dwarf(): Dwarf {
    if (!this.openedDwarf) {
      const found = new Map<string, Uint8Array>();
      this.openedDwarf = new Dwarf((name) => {
        if (!found.has(name)) found.set(name, this.module.custom(`.debug_${name}`) ?? NO_BYTES);
        return found.get(name) as Uint8Array;
      });
      if (this.openedDwarf.damage) this.damage.add(this.openedDwarf.damage);
    }
    return this.openedDwarf;
  }

  private nameOf(index: number): string | null {
    const name = this.module.functionNames().get(index) ?? this.module.linkName(index);
    return name ? demangle(name) : null;
  }

  private salvage<T>(read: () => T): T | null {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.damage.add(error.message);
      return null;
    }
  }
}
