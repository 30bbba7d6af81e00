import { NO_BYTES, toHex } from '../../../shared/bytes.ts';
import { lazy } from '../../../shared/lazy.ts';
import type { DebugInfoKind } from '../../../shared/model/applets.ts';
import { NOWHERE, type SourceLocation } from '../../../shared/model/traces.ts';
import { countLeading } from '../../../shared/search.ts';
import { type Instruction, instructionsOf } from '../../wasm/instructions.ts';
import { WasmModule } from '../../wasm/module.ts';
import { Reader } from '../../wasm/reader.ts';
import { codeOf } from '../../wasm/strip.ts';
import { Damage, STALE_DEBUG_FILE } from '../damage.ts';
import { demangle } from '../demangle.ts';
import { Dwarf } from '../dwarf/dwarf.ts';
import { SourceMap } from './source-map.ts';

/** A deep stack repeats a few functions, or else visits each once. */
const FUNCTIONS_CACHED = 64;

function buildIdOf(module: WasmModule): string | null {
  const section = module.custom('build_id');
  const reader = section && new Reader(section);
  return (reader && toHex(reader.take(reader.uleb()))) || null;
}

/** All that one module says about its code: DWARF, else a source map, else names. Damage is noted, never thrown. */
export class WasmSymbols {
  readonly kind = 'wasm';
  readonly damage = new Damage();
  /** Where the code section's contents start in the file, which is address 0 to DWARF. */
  readonly codeStart: number;
  readonly dwarf = lazy(() => new Dwarf((name) => this.debug.custom(`.debug_${name}`) ?? NO_BYTES, this.damage, false));
  private readonly debug: WasmModule;
  private readonly sourceMap: SourceMap | null;
  private readonly instructions = new Map<number, Instruction[]>();

  /** `debugFile` is a second module that holds this one's DWARF. */
  constructor(
    readonly module: WasmModule,
    sourceMap: Uint8Array | null = null,
    debugFile: Uint8Array | null = null,
  ) {
    this.codeStart = codeOf(module).start;
    this.sourceMap = sourceMap && this.damage.salvage(() => new SourceMap(sourceMap));
    this.debug = (debugFile && this.damage.salvage(() => this.companion(debugFile))) ?? module;
    for (const part of [module.imports, module.exports, module.bodies]) part();
    for (const problem of [...module.damage, ...this.debug.damage]) this.damage.note(problem);
  }

  get debugInfo(): DebugInfoKind {
    if (this.debug.custom('.debug_info')) return 'dwarf';
    if (this.sourceMap) return 'source-map';
    return this.names.size > 0 ? 'names' : 'none';
  }

  get buildId(): string | null {
    return this.damage.salvage(() => buildIdOf(this.module));
  }

  /** The name section's, as they are stored. */
  get names(): ReadonlyMap<number, string> {
    return (this.module.custom('name') ? this.module : this.debug).functionNames();
  }

  /** The source of the byte at a file offset in a function: innermost first, and never empty. */
  locate(functionIndex: number, offset: number): SourceLocation[] {
    const found = this.dwarf().locate(offset - this.codeStart);
    const body = this.module.body(functionIndex);
    if (found.length === 0)
      found.push({ function: null, ...((body && this.sourceMap?.locate(offset, body)) ?? NOWHERE) });
    (found.at(-1) as SourceLocation).function ??= this.nameOf(functionIndex);
    return found;
  }

  /** The best answer without an offset: the function, and where it is declared. */
  declaration(functionIndex: number): SourceLocation {
    const body = this.module.body(functionIndex);
    const declared = body && this.dwarf().declaration(body.start - this.codeStart);
    const { file, line } = declared ?? { line: null, file: (body && this.sourceMap?.fileOf(body)) ?? null };
    return { function: declared?.function ?? this.nameOf(functionIndex), file, line, column: null };
  }

  /** Null if the build names no such file. */
  sourceFile(path: string): { text: string | null } | null {
    return this.dwarf().sourceFile(path) ?? this.sourceMap?.sourceFile(path) ?? null;
  }

  instructionsOf(functionIndex: number): Instruction[] {
    let decoded = this.instructions.get(functionIndex);
    if (!decoded) {
      const body = this.module.body(functionIndex);
      decoded = (body && this.damage.salvage(() => instructionsOf(this.module.bytes, body))) ?? [];
      if (this.instructions.size >= FUNCTIONS_CACHED) this.instructions.clear();
      this.instructions.set(functionIndex, decoded);
    }
    return decoded;
  }

  instructionAt(functionIndex: number, offset: number): Instruction | undefined {
    const all = this.instructionsOf(functionIndex);
    const instruction = all[countLeading(all.length, (index) => (all[index] as Instruction).end <= offset)];
    return instruction && instruction.start <= offset ? instruction : undefined;
  }

  private companion(bytes: Uint8Array): WasmModule | null {
    const other = new WasmModule(bytes, 'salvage');
    const ids = [this.module, other].map(buildIdOf);
    const code = codeOf(other).bytes;
    const differs = ids.every(Boolean)
      ? ids[0] !== ids[1]
      : code.length > 0 && Buffer.compare(code, codeOf(this.module).bytes) !== 0;
    if (differs) this.damage.note(STALE_DEBUG_FILE);
    return differs ? null : other;
  }

  private nameOf(index: number): string | null {
    const name = this.names.get(index) ?? this.module.linkName(index);
    return name ? demangle(name) : null;
  }
}
