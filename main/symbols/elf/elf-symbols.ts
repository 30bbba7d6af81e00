import { NO_BYTES } from '../../../shared/bytes.ts';
import { lazy } from '../../../shared/lazy.ts';
import type { DebugInfoKind } from '../../../shared/model/applets.ts';
import { NOWHERE, type SourceLocation } from '../../../shared/model/traces.ts';
import { sha256 } from '../../store/blobs.ts';
import { Damage, STALE_DEBUG_FILE } from '../damage.ts';
import { demangle } from '../demangle.ts';
import { Dwarf } from '../dwarf/dwarf.ts';
import { RangeIndex } from '../dwarf/ranges.ts';
import { ElfFile, type FunctionSymbol } from './elf-file.ts';

/** All that one firmware says about its code: DWARF, else its symbol table. Damage is noted, never thrown. */
export class ElfSymbols {
  readonly kind = 'elf';
  readonly damage = new Damage();
  /** ESP-IDF prints the start of this. */
  readonly fileHash = lazy(() => sha256(this.elf.bytes));
  readonly dwarf = lazy(
    () =>
      new Dwarf(
        (name) => this.damage.salvage(() => this.debug.section(`.debug_${name}`)) ?? NO_BYTES,
        this.damage,
        this.functionAt(0) !== undefined,
      ),
  );
  private readonly debug: ElfFile;
  private readonly functions = lazy(
    () => new RangeIndex(this.damage.salvage(() => this.debug.functionSymbols()) ?? []),
  );

  /** `debugFile` holds the debug information of a firmware that was stripped. */
  constructor(
    readonly elf: ElfFile,
    debugFile: Uint8Array | null = null,
  ) {
    this.debug = (debugFile && this.damage.salvage(() => this.companion(new ElfFile(debugFile)))) ?? elf;
  }

  get debugInfo(): DebugInfoKind {
    return this.debug.has('.debug_info') ? 'dwarf' : this.debug.has('.symtab') ? 'names' : 'none';
  }

  get buildId(): string | null {
    return this.damage.salvage(() => this.elf.buildId);
  }

  functionAt(address: number): FunctionSymbol | undefined {
    return this.functions().find(address);
  }

  /** Innermost first, and never empty. */
  locate(address: number): SourceLocation[] {
    const symbol = this.functionAt(address);
    // A removed function's lines start at 0 too, and cannot be told from those of a function that really is there.
    const isAmbiguous = symbol?.start === 0 && this.dwarf().functionsAtZero() > 1;
    const found = isAmbiguous ? [] : this.dwarf().locate(address);
    const outermost = found.pop() ?? { function: null, ...NOWHERE };
    return [...found, { ...outermost, function: outermost.function ?? (symbol ? demangle(symbol.name) : null) }];
  }

  sourceFile(path: string): { text: string | null } | null {
    return this.dwarf().sourceFile(path);
  }

  private companion(other: ElfFile): ElfFile | null {
    const [theirs, ours] = [other, this.elf].map(({ buildId, codeRanges }) => JSON.stringify(buildId ?? codeRanges));
    if (theirs !== ours) this.damage.note(STALE_DEBUG_FILE);
    return theirs === ours ? other : null;
  }
}
