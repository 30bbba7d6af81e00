import { toHex } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { blockersOf, type Finding, finding, hasLines, type ModuleReport } from '../../shared/model/applets.ts';
import type { SideTableFormat } from '../../shared/model/wasefire.ts';
import {
  aDeviceOf,
  CAPABILITIES,
  FALLBACK_PLATFORM,
  PLATFORMS,
  platformsThat,
} from '../../shared/platforms/registry.ts';
import type { ModuleFiles } from '../../shared/schemas.ts';
import { fileStem } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';
import { type LoadedFile, loadFile, openWasmBuild, unbundle, type WasmBuild } from '../analysis/files.ts';
import { isAot, readAot } from '../wasm/aot.ts';
import { WasmModule } from '../wasm/module.ts';
import { compile, reading } from '../wasm/open.ts';
import { FormatError } from '../wasm/reader.ts';
import { codeOf, stripDebugSections } from '../wasm/strip.ts';
import { judge, platformOf } from './judge.ts';
import type { TargetDevice } from './platform.ts';
import { PLATFORM_SUPPORT } from './registry.ts';
import { sideTableFindings, sideTableOf } from './wasefire/side-tables.ts';

/** A module made ready for a device. */
export interface PreparedModule {
  report: ModuleReport;
  defaultName: string;
  /** The copy to send. For Wasefire, the side table is added once the device's version is known. */
  sent: Uint8Array;
  /** Where the code starts in it. Null for precompiled code. */
  sentCodeStart: number | null;
  /** The format of the side table that the file came with. */
  builtFor: SideTableFormat | null;
  /** As its compiler wrote it, or else the one that precompiled code was made from. */
  module: WasmModule | undefined;
  /** What decodes its crashes. Null for precompiled code that came alone. */
  debugBuild: WasmBuild | null;
}

type ExaminedModule = Omit<PreparedModule, 'report' | 'defaultName'> &
  Pick<ModuleReport, 'kind' | 'platform' | 'findings' | 'target'>;

const UNKNOWN_TARGET: TargetDevice = { platform: null, board: null };

function debugFindings({ debugInfo, kind }: Pick<ModuleReport, 'debugInfo' | 'kind'>): Finding[] {
  if (hasLines({ debugInfo })) return [];
  const hint =
    kind === 'wasm'
      ? 'Compile with -g, or give the unstripped build with --symbols.'
      : 'Give the .wasm that it was compiled from with --symbols.';
  return [finding('warning', 'no-debug-info', 'It has no line information, so a crash cannot show its source.', hint)];
}

function checkFitsFrame(name: string, sent: Uint8Array): void {
  if (sent.length < LIMITS.frameBytes) return;
  const message = `${name} is ${formatBytes(sent.length)} without its debug sections; a link carries at most ${formatBytes(LIMITS.frameBytes)}.`;
  throw new DockError('too-large', message, 'Make the module smaller.');
}

/** Only the device can judge code that was compiled for its own processor or interpreter. */
function examinePrecompiled(
  file: LoadedFile,
  kind: ModuleReport['kind'],
  debugBuild: WasmBuild | null,
  target: TargetDevice,
): ExaminedModule {
  const runners = platformsThat(({ precompiledKinds }) => precompiledKinds.some((each) => each === kind));
  const platform = runners.find((each) => each === target.platform) ?? runners[0] ?? FALLBACK_PLATFORM;
  const compiledFor = kind === 'aot' ? reading(file.name, () => readAot(file.bytes)).target : null;
  if (target.platform && target.platform !== platform) {
    const message = `${file.name} is compiled for ${CAPABILITIES[platform].title}, and the device runs ${CAPABILITIES[target.platform].title}.`;
    throw new DockError('unsuitable-module', message, 'Choose another device.');
  }
  checkFitsFrame(file.name, file.bytes);
  const findings =
    debugBuild && kind === 'aot'
      ? reading(debugBuild.name, () => judge(debugBuild.symbols.module, debugBuild, { ...target, platform }))
      : [];
  const forSimulator = finding(
    'blocker',
    'precompiled',
    'It is precompiled for a processor, and the simulator needs the .wasm.',
    'Give the .wasm that it was compiled from.',
  );
  return {
    kind,
    platform,
    target: compiledFor,
    findings: target.simulator && kind === 'aot' ? [forSimulator] : findings,
    module: debugBuild?.symbols.module,
    sent: file.bytes,
    sentCodeStart: null,
    builtFor: null,
    debugBuild,
  };
}

function examineWasm(file: LoadedFile, build: WasmBuild, debugBuild: WasmBuild, target: TargetDevice): ExaminedModule {
  const sent = stripDebugSections(build.symbols.module);
  checkFitsFrame(build.name, sent);
  if (Buffer.compare(codeOf(build.symbols.module).bytes, codeOf(debugBuild.symbols.module).bytes) !== 0) {
    const hint =
      'Give the build that it was stripped from. Strip with a tool that leaves the code alone, which wasm-opt does not.';
    throw new DockError(
      'unsuitable-module',
      `${debugBuild.name} has other code than ${build.name}, and would give wrong lines.`,
      hint,
    );
  }
  return reading(build.name, () => {
    // V8 takes a bare header for a module, but a real device waits for the rest of it.
    if (!build.symbols.module.section('code')) throw new FormatError('it has no code, so it is probably cut short');
    compile(sent);
    const module = new WasmModule(sent);
    const preparedFor = PLATFORMS.find((each) => PLATFORM_SUPPORT[each].isPreparedFile?.(file.bytes, build));
    const platform = target.platform ?? preparedFor ?? platformOf(module) ?? FALLBACK_PLATFORM;
    const findings = judge(module, debugBuild, { ...target, platform });
    const builtFor = preparedFor ? sideTableOf(file.bytes, build.symbols.module) : null;
    return {
      kind: 'wasm',
      platform,
      findings,
      target: null,
      module: build.symbols.module,
      sent,
      sentCodeStart: codeOf(module).start,
      builtFor,
      debugBuild,
    };
  });
}

/** Validates, strips and judges. A malformed file is an error that nothing overrides, since it can wedge a device. */
export function prepareModule(files: ModuleFiles, target: TargetDevice = UNKNOWN_TARGET): PreparedModule {
  const given = loadFile(files.module);
  const { file, bundle } = unbundle(given);
  const separate = files.symbols ? openWasmBuild(loadFile(files.symbols), files.companions) : null;
  const declared = isAot(file.bytes) ? 'aot' : (bundle?.kind ?? 'wasm');
  const build = declared === 'wasm' ? openWasmBuild(file, files.companions) : null;
  const {
    kind,
    platform,
    findings,
    target: compiledFor,
    ...prepared
  } = build
    ? examineWasm(file, build, separate ?? build, target)
    : examinePrecompiled(file, declared, separate, target);
  const debugInfo = prepared.debugBuild?.symbols.debugInfo ?? 'none';
  const report: ModuleReport = {
    fileName: file.name,
    kind,
    platform,
    bundle: bundle && { name: bundle.name, version: toHex(bundle.version) },
    target: compiledFor,
    size: given.bytes.length,
    sentSize: prepared.sent.length,
    debugInfo,
    imports: prepared.module?.imports().map((entry) => `${entry.module}.${entry.name}`) ?? [],
    exports: prepared.module?.exports().map(({ name }) => name) ?? [],
    findings: [
      ...findings,
      ...(bundle?.kind === 'wasm' ? sideTableFindings(prepared.builtFor) : []),
      ...debugFindings({ debugInfo, kind }),
    ],
  };
  const stem = fileStem(file.name).replace(PLATFORM_SUPPORT[platform].forbiddenInName, '_');
  return { report, defaultName: bundle?.name || stem, ...prepared };
}

export function refuseIfBlocked(report: ModuleReport): void {
  const blockers = blockersOf(report);
  if (blockers.length === 0) return;
  const message = `${report.fileName} does not suit ${aDeviceOf(report.platform)}. ${blockers.map((each) => each.message).join(' ')}`;
  throw new DockError('unsuitable-module', message, [...new Set(blockers.map(({ hint }) => hint))].join(' '));
}
