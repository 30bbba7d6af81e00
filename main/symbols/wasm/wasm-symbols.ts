import { NO_BYTES, toHex } from '../../../shared/bytes.ts';
import { lazy } from '../../../shared/lazy.ts';
import type { DebugInfoKind } from '../../../shared/model/crashes.ts';
import { NOWHERE } from '../../../shared/model/traces.ts';
import { countLeading } from '../../../shared/search.ts';
import { type Instruction, instructionAt, instructionsOf } from '../../wasm/instructions.ts';
import { WasmModule } from '../../wasm/module.ts';
import { Reader } from '../../wasm/reader.ts';
import { codeOf } from '../../wasm/strip.ts';
import { Damage, STALE_DEBUG_FILE } from '../damage.ts';
import { demangle } from '../demangle.ts';
import { Dwarf, type Found } from '../dwarf/dwarf.ts';
import { SourceMap } from './source-map.ts';

/** A deep stack repeats a few functions, or else visits each once. */
const FUNCTIONS_CACHED = 64;
/** Reading one this short again is quicker than keeping its instructions. */
const SHORT_BODY_BYTES = 1024;

export interface Position {
  functionIndex: number | null;
  /** In the file. */
  offset: number | null;
}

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
  private readonly dwarf = lazy(() =>
    this.debugInfo === 'dwarf' ? new Dwarf((name) => this.debug.custom(name) ?? NO_BYTES, this.damage, false) : null,
  );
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
    for (const part of [module.exports, () => module.functionCount]) part();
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

  /** For each position, its source: innermost first, and never empty. With no offset, where its function is declared. */
  locate(positions: readonly Position[]): Found[] {
    const exact: number[] = [];
    const declared: number[] = [];
    for (const position of positions) (position.offset === null ? declared : exact).push(this.addressOf(position));
    const lines = this.dwarf()?.find(exact, 'lines');
    const declarations = declared.length > 0 ? this.dwarf()?.find(declared, 'declarations') : undefined;
    return positions.map((position) => {
      const found = (position.offset === null ? declarations : lines)?.get(this.addressOf(position));
      return found?.locations[found.locations.length - 1]?.function ? found : this.completed(position, found);
    });
  }

  /** Null if the build names no such file. */
  sourceFile(path: string): { text: string | null } | null {
    return this.dwarf()?.sourceFile(path) ?? this.sourceMap?.sourceFile(path) ?? null;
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
    const body = this.module.body(functionIndex);
    if (!body) return undefined;
    if (body.end - body.start < SHORT_BODY_BYTES)
      return this.damage.salvage(() => instructionAt(this.module.bytes, body, offset)) ?? undefined;
    const all = this.instructionsOf(functionIndex);
    const instruction = all[countLeading(all.length, (index) => (all[index] as Instruction).end <= offset)];
    return instruction && instruction.start <= offset ? instruction : undefined;
  }

  /** 0 is no function's, so nothing is found for an import. */
  private addressOf({ functionIndex, offset }: Position): number {
    return (offset ?? this.module.body(functionIndex ?? -1)?.start ?? this.codeStart) - this.codeStart;
  }

  /** What DWARF leaves open comes from the source map and the name section. */
  private completed({ functionIndex, offset }: Position, found: Found | undefined): Found {
    const body = this.module.body(functionIndex ?? -1);
    const mapped =
      body &&
      (offset === null
        ? { ...NOWHERE, file: this.sourceMap?.fileOf(body) ?? null }
        : this.sourceMap?.locate(offset, body));
    const inlined = found?.locations.slice(0, -1) ?? [];
    const { file, line, column } = found?.locations.at(-1) ?? mapped ?? NOWHERE;
    const name = functionIndex === null ? null : this.nameOf(functionIndex);
    return {
      locations: [...inlined, { function: name, file, line, column }],
      contested: Boolean(body && found?.contested),
    };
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
