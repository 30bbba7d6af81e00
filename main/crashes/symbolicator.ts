import type { Emitter } from '../../shared/async.ts';
import { messageOf } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { hasLines } from '../../shared/model/applets.ts';
import type { DecodedTrace } from '../../shared/model/crashes.ts';
import type { Gives } from '../../shared/rpc/contract.ts';
import type { ModuleFiles, Settings } from '../../shared/schemas.ts';
import type { HttpClient } from '../protocols/http/client.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import type { DecodeOptions } from '../symbols/wasm/placement.ts';
import { lookUp, serversIn } from './debuginfod.ts';
import type { CrashInbox, Evidence } from './inbox.ts';
import { type Candidate, candidatesOf, type Match } from './matching.ts';
import type { Build, SymbolStore } from './symbol-store.ts';

/** How many of the latest builds a trace is tried against, when nothing says which one it is from. */
const BUILDS_TRIED = 256;
/** An applet that traps on every tick must not ask the servers each time. */
const ASK_AGAIN_MS = 600_000;

export interface DecodeRequest extends DecodeOptions {
  /** `DEBUGINFOD_URLS` as the caller has it, which may not be as this process does. */
  servers?: string | undefined;
}

/** The work that reads builds, which is done on another thread. */
export interface DecodingOperations {
  keepBuild: Gives<Build> & { input: ModuleFiles & { onlyWithSymbols?: boolean } };
  match: Gives<Match> & { input: { raw: RawTrace; candidates: Candidate[]; options: DecodeOptions } };
  decodeAs: Gives<DecodedTrace> & {
    input: { raw: RawTrace; candidate: Candidate; options: DecodeOptions; ran?: Build };
  };
}

export interface SymbolSources {
  symbols: SymbolStore;
  inbox: CrashInbox;
  analyst: {
    call<Name extends keyof DecodingOperations>(
      name: Name,
      input: DecodingOperations[Name]['input'],
    ): Promise<DecodingOperations[Name]['output']>;
  };
  settings: { changed: Emitter; get(): Settings };
  http: HttpClient;
}

/** Decodes traces with whichever symbols can be had: kept ones, and those on the user's servers. */
export class Symbolicator {
  private readonly asked = new Map<string, { at: number; problems: Promise<string[]> }>();

  constructor(private readonly services: SymbolSources) {
    // The change may be what a server lacked, such as its authority.
    services.settings.changed.on(() => this.asked.clear());
  }

  servers(fromCaller: string | undefined = process.env.DEBUGINFOD_URLS): string[] {
    return [...new Set([...this.services.settings.get().symbolServers, ...serversIn(fromCaller)])];
  }

  async match(evidence: Evidence, { servers, ...options }: DecodeRequest = {}): Promise<Match> {
    const { symbols, analyst } = this.services;
    const ids = [evidence.raw.buildId, ...evidence.installed.map(({ build }) => symbols.get(build)?.buildId)];
    const problems = await this.fetchMissing(ids, servers);
    const match = await analyst.call('match', { raw: evidence.raw, candidates: this.candidates(evidence), options });
    match.trace.warnings.push(...problems);
    return match;
  }

  /** Against a build that the user gave, with its lines from elsewhere if it was stripped. */
  async decodeAs(raw: RawTrace, given: Build, { servers, ...options }: DecodeRequest): Promise<DecodedTrace> {
    const { symbols, analyst } = this.services;
    const problems = await this.fetchMissing([given.buildId], servers);
    const build = symbols.withLines(given.id) ?? given;
    const candidate = { build, foundBy: 'given', ranCodeStart: null, applet: null } as const;
    const trace = await analyst.call('decodeAs', { raw, candidate, ran: given, options });
    return { ...trace, warnings: [...trace.warnings, ...problems] };
  }

  /** Against the kept build that has the code of a module which is known to have run. Null if none has. */
  async decodeRun(raw: RawTrace, codeHash: string, ranCodeStart: number): Promise<DecodedTrace | null> {
    const { symbols, analyst } = this.services;
    const build = symbols.bestWithCode(codeHash);
    if (!build) return null;
    const candidate = { build, foundBy: 'installed', ranCodeStart, applet: null } as const;
    return analyst.call('decodeAs', { raw, candidate, options: {} });
  }

  /** Tries the crashes that lacked symbols again. Returns how many stacks it changed. */
  async decodeEarlierCrashes(): Promise<number> {
    const { inbox, analyst } = this.services;
    let changed = 0;
    for (const { evidence, trace: before } of inbox.unsettled()) {
      const { trace } = await analyst.call('match', {
        raw: evidence.raw,
        candidates: this.candidates(evidence),
        options: {},
      });
      if (!trace.build || JSON.stringify(trace) === JSON.stringify(before)) continue;
      inbox.revise(evidence, trace);
      changed++;
    }
    return changed;
  }

  private candidates({ raw: { buildId, fileHash }, installed }: Evidence): Candidate[] {
    const { symbols } = this.services;
    const named = (fileHash && symbols.withFileHash(fileHash)) || (buildId && symbols.withBuildId(buildId));
    const onDevice = installed.flatMap(({ applet, build: id, sentCodeStart }): Candidate[] => {
      const build = symbols.withLines(id);
      return build ? [{ build, foundBy: 'installed', ranCodeStart: sentCodeStart, applet }] : [];
    });
    const others = symbols
      .recent(BUILDS_TRIED)
      .map((build) => (build.buildId && !hasLines(build) && symbols.withBuildId(build.buildId)) || build);
    return [
      ...(named ? candidatesOf(named, 'build-id') : []),
      ...onDevice,
      ...others.flatMap((build) => candidatesOf(build, 'fit')),
    ];
  }

  /** What a server gives is kept in the symbol store, which is the cache. Returns what went wrong. */
  private async fetchMissing(ids: (string | null | undefined)[], fromCaller: string | undefined): Promise<string[]> {
    const servers = this.servers(fromCaller);
    const problems: string[] = [];
    for (const id of servers.length > 0 ? ids : []) {
      const kept = id ? this.services.symbols.withBuildId(id) : undefined;
      if (!id || (kept && hasLines(kept))) continue;
      const key = [id, ...servers].join(' ');
      if (Date.now() - (this.asked.get(key)?.at ?? 0) > ASK_AGAIN_MS)
        this.asked.set(key, { at: Date.now(), problems: this.fetch(id, servers) });
      problems.push(...((await this.asked.get(key)?.problems) ?? []));
    }
    return problems;
  }

  private async fetch(id: string, servers: string[]): Promise<string[]> {
    const { symbols, analyst, http } = this.services;
    const query = { buildId: id, route: ['debuginfo'], maxBytes: LIMITS.moduleBytes };
    const { bytes, problems } = await lookUp(http, servers, query);
    if (!bytes) return problems;
    try {
      const build = await analyst.call('keepBuild', { module: { name: `${id.slice(0, 12)}.debug`, bytes } });
      if (build.buildId !== id) return [`A symbol server was asked for the build ${id}, and gave another.`];
      symbols.keep(build);
      await this.decodeEarlierCrashes();
      return [];
    } catch (error) {
      return [`What a symbol server gave cannot be used. ${messageOf(error)}`];
    }
  }
}
