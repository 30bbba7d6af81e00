import type { DebugInfoKind } from '../../shared/model/applets.ts';
import type { Database } from '../store/database.ts';

/** An unstripped module that was kept for decoding crashes. The hashes name blobs. */
export interface Build {
  id: string;
  /** Of the code section alone, which a stripped copy shares. */
  codeHash: string;
  fileName: string;
  size: number;
  debugInfo: DebugInfoKind;
  keptAt: number;
  /** Where the code starts in the copy that wasmdock sends to devices. */
  strippedCodeStart: number;
  sourceMap: string | null;
  /** The folder that it came from, where its sources may be read. Null if it was uploaded. */
  folder: string | null;
  /** Source files that were given with it, by base name. */
  sources: Record<string, string>;
}

const BEST_FIRST: DebugInfoKind[] = ['dwarf', 'source-map', 'names', 'none'];

export class SymbolStore {
  constructor(private readonly database: Database) {}

  /** Keeping a build again adds to what is known of it, and loses nothing. */
  keep(build: Build): Build {
    const known = this.get(build.id);
    const { sourceMap, debugInfo } = known?.sourceMap && !build.sourceMap ? known : build;
    const sources = { ...known?.sources, ...build.sources };
    const merged = { ...build, sourceMap, debugInfo, sources, folder: build.folder ?? known?.folder ?? null };
    this.database.run(
      'INSERT OR REPLACE INTO builds VALUES (?, ?, ?, ?)',
      build.id,
      build.codeHash,
      build.keptAt,
      JSON.stringify(merged),
    );
    return merged;
  }

  get(id: string): Build | undefined {
    return this.select('WHERE id = ?', id)[0];
  }

  recent(count: number): Build[] {
    return this.select('ORDER BY kept_at DESC LIMIT ?', count);
  }

  /** Of the builds with this code, the one that says most; the newest among equals. */
  bestWithCode(codeHash: string): Build | undefined {
    const rank = ({ debugInfo }: Build): number => BEST_FIRST.indexOf(debugInfo);
    return this.select('WHERE code_hash = ? ORDER BY kept_at DESC', codeHash).sort((a, b) => rank(a) - rank(b))[0];
  }

  /** The build itself if it has lines. A stripped one is stood in for by its original, if that was ever kept. */
  withLines(id: string): Build | undefined {
    const build = this.get(id);
    if (!build || build.debugInfo === 'dwarf' || build.debugInfo === 'source-map') return build;
    return this.bestWithCode(build.codeHash);
  }

  private select(clauses: string, value: string | number): Build[] {
    return this.database
      .all<{ details: string }>(`SELECT details FROM builds ${clauses}`, value)
      .map(({ details }) => JSON.parse(details));
  }
}
