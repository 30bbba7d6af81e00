import type { DecodedTrace } from '../../shared/model/crashes.ts';
import type { Blobs } from '../store/blobs.ts';
import { decodeTrace, fitOf, undecoded } from '../symbols/decode.ts';
import type { DecodeOptions } from '../symbols/placement.ts';
import { SymbolFile } from '../symbols/symbol-file.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { WasmModule } from '../wasm/module.ts';
import type { Build } from './symbol-store.ts';

/** A build that a trace may have come from. */
export interface Candidate {
  build: Build;
  /** Where the code started in the copy that ran. Null if that was the build itself. */
  ranCodeStart: number | null;
  /** The name that it is installed under on the device in question. Null if it is merely in the store. */
  applet: string | null;
}

export interface Match {
  trace: DecodedTrace;
  applet: string | null;
}

const OPEN_BUILDS = 8;

/** Each build in the store as it was built, and as it is sent where stripping moves its code. */
export function storeCandidates(builds: readonly Build[]): Candidate[] {
  return builds.flatMap((build) =>
    [null, build.strippedCodeStart].map((ranCodeStart) => ({ build, ranCodeStart, applet: null })),
  );
}

/** Finds the build that a trace came from, and decodes it. No trace names its build, so the code has to tell. */
export class Matcher {
  /** Least recently used first. */
  private readonly opened = new Map<string, SymbolFile>();

  constructor(private readonly blobs: Blobs) {}

  open({ id, sourceMap }: Build): SymbolFile {
    const key = `${id} ${sourceMap}`;
    const symbols =
      this.opened.get(key) ??
      new SymbolFile(new WasmModule(this.blobs.get(id)), sourceMap ? this.blobs.get(sourceMap) : null);
    this.opened.delete(key);
    this.opened.set(key, symbols);
    if (this.opened.size > OPEN_BUILDS) this.opened.delete(this.opened.keys().next().value as string);
    return symbols;
  }

  decodeAs(raw: RawTrace, candidate: Candidate, options: DecodeOptions): DecodedTrace {
    const { id, fileName } = candidate.build;
    return { ...decodeTrace(raw, ...this.view(candidate, options)), build: { id, fileName } };
  }

  /** Candidates come in order of preference. What is installed on the device is tried before the rest of the store. */
  match(raw: RawTrace, candidates: readonly Candidate[], options: DecodeOptions = {}): Match {
    const named = raw.origin.applet;
    const isInstalled = ({ applet }: Candidate): boolean => applet !== null && (named === null || applet === named);
    for (const group of raw.frames.length > 0 ? [candidates.filter(isInstalled), candidates] : []) {
      const fits = group.map((candidate) => this.fit(raw, candidate, options));
      const bestFit = Math.max(1, ...fits);
      const best = group.filter((_, index) => fits[index] === bestFit);
      const [chosen] = best;
      if (!chosen) continue;
      const trace = this.decodeAs(raw, chosen, options);
      const rivals = new Set(best.map(({ build }) => build.codeHash)).size;
      if (rivals > 1) {
        trace.warnings.unshift(`The trace fits ${rivals} kept builds. The latest, ${chosen.build.fileName}, was used.`);
      } else if (bestFit === 1 && !isInstalled(chosen)) {
        trace.warnings.unshift(
          `${chosen.build.fileName} was chosen only because its functions call each other in this order.`,
        );
      }
      return { trace, applet: named ?? chosen.applet };
    }
    const reason =
      'No kept build fits this trace. Install the applet with wasmdock, or decode the trace with its module.';
    return { trace: { ...undecoded(raw, reason), build: null }, applet: named };
  }

  /** A build whose file has gone or is damaged fits nothing, and must not keep the crash from being recorded. */
  private fit(raw: RawTrace, candidate: Candidate, options: DecodeOptions): number {
    try {
      return fitOf(raw, ...this.view(candidate, options));
    } catch {
      return 0;
    }
  }

  private view({ build, ranCodeStart }: Candidate, options: DecodeOptions): [SymbolFile, DecodeOptions] {
    const symbols = this.open(build);
    return [symbols, { ...options, codeShift: (ranCodeStart ?? symbols.codeStart) - symbols.codeStart }];
  }
}
