import { hasLines } from '../../shared/model/applets.ts';
import type { DebugInfoKind } from '../../shared/model/crashes.ts';
import type { Database, SqlValue } from '../store/database.ts';

/** An unstripped module or firmware that was kept for decoding crashes. The hashes name blobs. */
export interface Build {
  /** The SHA-256 of the file. */
  id: string;
  kind: 'wasm' | 'elf';
  /** What the linker gave it, in hex. */
  buildId: string | null;
  /** Of the code alone, which a stripped copy shares. */
  codeHash: string;
  fileName: string;
  size: number;
  debugInfo: DebugInfoKind;
  keptAt: number;
  /** Where the code starts in the copy that wasmdock sends to devices, if stripping moves it. */
  strippedCodeStart: number | null;
  sourceMap: string | null;
  /** A second file that holds its DWARF. */
  debugFile: string | null;
  /** The folder that it came from, where its sources may be read. Null if it was uploaded. */
  folder: string | null;
  /** Source files that were given with it, by base name. */
  sources: Record<string, string>;
}

const BEST_FIRST: DebugInfoKind[] = ['dwarf', 'source-map', 'names', 'none'];

/** The one that says most; the newest among equals. */
function best(builds: Build[]): Build | undefined {
  const rank = ({ debugInfo }: Build): number => BEST_FIRST.indexOf(debugInfo);
  return builds.sort((a, b) => rank(a) - rank(b) || b.keptAt - a.keptAt)[0];
}

export class SymbolStore {
  constructor(private readonly database: Database) {}

  /** Keeping a build again adds to what is known of it, and loses nothing. */
  keep(build: Build): Build {
    const known = this.get(build.id);
    const { sourceMap, debugFile, debugInfo } = known && hasLines(known) && !hasLines(build) ? known : build;
    const sources = { ...known?.sources, ...build.sources };
    const merged = {
      ...build,
      sourceMap,
      debugFile,
      debugInfo,
      sources,
      folder: build.folder ?? known?.folder ?? null,
    };
    const { id, codeHash, buildId, keptAt } = build;
    this.database.run(
      'INSERT OR REPLACE INTO builds VALUES (?, ?, ?, ?, ?)',
      id,
      codeHash,
      buildId,
      keptAt,
      JSON.stringify(merged),
    );
    return merged;
  }

  get(id: string): Build | undefined {
    return this.select('WHERE id = ?', id)[0];
  }

  all(): Build[] {
    return this.recent(Number.MAX_SAFE_INTEGER);
  }

  recent(count: number): Build[] {
    return this.select('ORDER BY kept_at DESC LIMIT ?', count);
  }

  bestWithCode(codeHash: string): Build | undefined {
    return best(this.select('WHERE code_hash = ?', codeHash));
  }

  /** A file that has both code and lines comes before one that has only one of them. */
  withBuildId(buildId: string): Build | undefined {
    const all = this.select('WHERE build_id = ?', buildId);
    const found = best(all.filter(({ id, codeHash }) => id !== codeHash)) ?? best(all);
    return found && this.withLines(found.id);
  }

  withFileHash(prefix: string): Build | undefined {
    return best(this.select("WHERE id >= ? AND id < ? || 'g'", prefix, prefix));
  }

  /** The build itself if it has lines. A stripped one gets them from a build with the same code, or the same id. */
  withLines(id: string): Build | undefined {
    const build = this.get(id);
    if (!build || hasLines(build)) return build;
    const twin = this.bestWithCode(build.codeHash) as Build;
    if (hasLines(twin) || !build.buildId) return twin;
    const other = best(this.select('WHERE build_id = ?', build.buildId));
    if (other?.debugInfo !== 'dwarf' || other.kind !== build.kind) return twin;
    return {
      ...build,
      debugInfo: 'dwarf',
      debugFile: other.debugFile ?? other.id,
      folder: other.folder ?? build.folder,
    };
  }

  private select(clauses: string, ...values: SqlValue[]): Build[] {
    return this.database
      .all<{ details: string }>(`SELECT details FROM builds ${clauses}`, ...values)
      .map(({ details }) => this.database.parse<Build>(details));
  }
}
