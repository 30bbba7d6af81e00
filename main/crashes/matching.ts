import { hasCode } from '../../shared/errors.ts';
import { hasLines } from '../../shared/model/applets.ts';
import type { BuildMatch, DecodedTrace } from '../../shared/model/crashes.ts';
import type { Blobs } from '../store/blobs.ts';
import { fitOf, undecoded } from '../symbols/decode.ts';
import { openSymbols, type Symbols } from '../symbols/symbols.ts';
import { codeKindOf, type RawTrace } from '../symbols/traces/raw-trace.ts';
import type { DecodeOptions } from '../symbols/wasm/placement.ts';
import { decodeRun, optionsFor, type RanBuild } from './decode-run.ts';
import { readBuildFile } from './kept-files.ts';
import type { Build } from './symbol-store.ts';

/** A build that a trace may have come from. */
export interface Candidate {
  build: Build;
  foundBy: BuildMatch['foundBy'];
  /** Where the code started in the copy that ran. Null if that was the build itself. */
  ranCodeStart: number | null;
  /** The name that it is installed under on the device in question. */
  applet: string | null;
}

export interface Match {
  trace: DecodedTrace;
  applet: string | null;
}

type Confidence = BuildMatch['confidence'];

/** As `fitOf` gives them: nothing in the trace rules the build out, or its offsets are the build's instructions. */
const POSSIBLE_FIT = 1;
const EXACT_FIT = 2;
const OPEN_BUILDS = 8;
const SUREST_FIRST: BuildMatch['foundBy'][] = ['build-id', 'installed', 'fit'];

const NO_BUILD = {
  wasm: 'No kept build fits this trace. Add the unstripped module to the symbols, and it will be decoded.',
  elf: "No kept build fits this fault. Add the firmware's ELF file to the symbols, and it will be decoded.",
};

/** An id settles it. Otherwise an exact fit and being installed are each one sign, and a rival undoes both. */
function confidenceOf(foundBy: Candidate['foundBy'], fit: number, rivals: number): Confidence {
  if (foundBy === 'build-id') return 'certain';
  if (rivals > 1) return 'weak';
  const fitsExactly = fit === EXACT_FIT;
  const wasInstalled = foundBy !== 'fit';
  if (fitsExactly && wasInstalled) return 'certain';
  return fitsExactly || wasInstalled ? 'likely' : 'weak';
}

/** A build as it was made, and as it is sent where stripping moves its code. */
export function candidatesOf(build: Build, foundBy: Candidate['foundBy']): Candidate[] {
  return [...new Set([null, build.strippedCodeStart])].map((ranCodeStart) => ({
    build,
    foundBy,
    ranCodeStart,
    applet: null,
  }));
}

/** Finds the build that a trace came from, and decodes it. Few traces name their build, so the code has to tell. */
export class Matcher {
  /** Least recently used first. */
  private readonly opened = new Map<string, Symbols>();

  constructor(private readonly blobs: Blobs) {}

  open(build: Build): Symbols {
    const { id, sourceMap, debugFile } = build;
    const key = `${id} ${sourceMap} ${debugFile}`;
    const read = (hash: string): Uint8Array => readBuildFile(this.blobs, build, hash);
    const symbols =
      this.opened.get(key) ??
      openSymbols({
        bytes: read(id),
        sourceMap: sourceMap ? read(sourceMap) : null,
        debugFile: debugFile ? read(debugFile) : null,
      });
    this.opened.delete(key);
    this.opened.set(key, symbols);
    if (this.opened.size > OPEN_BUILDS) this.opened.delete(this.opened.keys().next().value as string);
    return symbols;
  }

  /** `ran` is a copy of the candidate's build that the user gave, which may have been stripped. */
  decodeAs(raw: RawTrace, candidate: Candidate, options: DecodeOptions, ran?: Build): DecodedTrace {
    const ranSymbols = ran && this.open(ran);
    const placed = ranSymbols?.kind === 'wasm' ? { ...candidate, ranCodeStart: ranSymbols.codeStart } : candidate;
    const confidence = this.fit(raw, placed, options) === EXACT_FIT ? 'certain' : 'weak';
    return this.decode(raw, placed, options, confidence);
  }

  /** Among candidates that were found in the same way, the earlier is preferred. */
  match(raw: RawTrace, candidates: readonly Candidate[], options: DecodeOptions = {}): Match {
    const named = raw.origin.applet;
    const kind = codeKindOf(raw);
    const possible = raw.frames.length > 0 ? candidates.filter(({ build }) => build.kind === (kind ?? 'wasm')) : [];
    const unusable = new Set<string>();
    for (const foundBy of SUREST_FIRST) {
      const group = possible.filter(
        (each) => each.foundBy === foundBy && [null, named ?? each.applet].includes(each.applet),
      );
      const fits = group.map((candidate) => this.fit(raw, candidate, options, unusable));
      const bestFit = Math.max(POSSIBLE_FIT, ...fits);
      const best = group.filter((_, index) => fits[index] === bestFit);
      const chosen = best.find(({ build }) => hasLines(build) && build.codeHash === best[0]?.build.codeHash) ?? best[0];
      if (!chosen) continue;
      const { fileName } = chosen.build;
      const rivals = new Set(best.map(({ build }) => build.codeHash)).size;
      const confidence = confidenceOf(foundBy, bestFit, rivals);
      const trace = this.decode(raw, chosen, options, confidence);
      if (rivals > 1)
        trace.warnings.unshift(`The trace fits ${rivals} kept builds. The latest, ${fileName}, was used.`);
      else if (confidence === 'weak')
        trace.warnings.unshift(`${fileName} was chosen only because nothing in the trace rules it out.`);
      // The build that could not be tried may be the right one.
      if (foundBy === 'fit') trace.warnings.push(...unusable);
      return { trace, applet: named ?? chosen.applet };
    }
    const trace = { ...undecoded(raw, NO_BUILD[kind ?? 'wasm']), build: null };
    trace.warnings.push(...unusable);
    return { trace, applet: named };
  }

  /** A build whose file has gone or is damaged fits nothing, and must not keep the crash from being recorded. */
  private fit(raw: RawTrace, candidate: Candidate, options: DecodeOptions, unusable?: Set<string>): number {
    try {
      const build = this.ranBuild(candidate);
      return fitOf(raw, build.symbols, optionsFor(build, options));
    } catch (error) {
      if (hasCode(error, 'store-unusable')) unusable?.add(error.message);
      return 0;
    }
  }

  private decode(raw: RawTrace, candidate: Candidate, options: DecodeOptions, confidence: Confidence): DecodedTrace {
    const { build, foundBy } = candidate;
    const trace = decodeRun(raw, this.ranBuild(candidate), options);
    return { ...trace, build: { id: build.id, fileName: build.fileName, foundBy, confidence } };
  }

  private ranBuild({ build, ranCodeStart }: Candidate): RanBuild {
    return { symbols: this.open(build), ranCodeStart };
  }
}
