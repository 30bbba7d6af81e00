import { NO_BYTES } from '../../../shared/bytes.ts';
import { lazy } from '../../../shared/lazy.ts';
import type { DebugInfoKind } from '../../../shared/model/crashes.ts';
import { NOWHERE } from '../../../shared/model/traces.ts';
import { countLeading } from '../../../shared/search.ts';
import { sha256 } from '../../store/blobs.ts';
import { Damage, STALE_DEBUG_FILE } from '../damage.ts';
import { demangle } from '../demangle.ts';
import { Dwarf, type Found } from '../dwarf/dwarf.ts';
import { ElfFile, type FunctionSymbol } from './elf-file.ts';

const MAX_NESTING = 16;

/** All that one firmware says about its code: DWARF, else its symbol table. Damage is noted, never thrown. */
export class ElfSymbols {
  readonly kind = 'elf';
  readonly damage = new Damage();
  /** ESP-IDF prints the start of this. */
  readonly fileHash = lazy(() => sha256(this.elf.bytes));
  private readonly dwarf = lazy(
    () =>
      new Dwarf(
        (name) => this.damage.salvage(() => this.debug.section(name)) ?? NO_BYTES,
        this.damage,
        this.functionAt(0) !== undefined,
      ),
  );
  private readonly debug: ElfFile;
  private readonly functions = lazy(() =>
    (this.damage.salvage(() => this.debug.functionSymbols()) ?? []).sort((a, b) => a.start - b.start),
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

  /** Of nested or aliased symbols, the one that starts last. */
  functionAt(address: number): FunctionSymbol | undefined {
    const all = this.functions();
    const started = countLeading(all.length, (index) => (all[index] as FunctionSymbol).start <= address);
    return all.slice(Math.max(0, started - MAX_NESTING), started).findLast(({ end }) => address < end);
  }

  /** For each address, its source: innermost first, and never empty. */
  locate(addresses: readonly (number | null)[]): (Found | undefined)[] {
    const all = this.dwarf().find(
      addresses.filter((address) => address !== null),
      'lines',
    );
    return addresses.map((address) => {
      if (address === null) return undefined;
      const { locations = [], contested = false } = all.get(address) ?? {};
      const symbol = this.functionAt(address);
      const outermost = locations.at(-1) ?? { function: null, ...NOWHERE };
      const named = { ...outermost, function: outermost.function ?? (symbol ? demangle(symbol.name) : null) };
      return { locations: [...locations.slice(0, -1), named], contested };
    });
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
