import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { blockersOf, type Finding, type ModuleReport } from '../../../shared/model/applets.ts';
import type { ModuleFiles } from '../../../shared/schemas.ts';
import { formatBytes } from '../../../shared/units.ts';
import { judgeModule } from '../../protocols/wamr/verdict.ts';
import { debugInfoOf } from '../../symbols/symbol-file.ts';
import { checkAotFraming, isAot } from '../../wasm/aot.ts';
import { WasmModule } from '../../wasm/module.ts';
import { compile, reading } from '../../wasm/open.ts';
import { FormatError } from '../../wasm/reader.ts';
import { codeOf, stripDebugSections } from '../../wasm/strip.ts';
import { type LoadedFile, loadFile, type OpenedBuild, openBuild } from './files.ts';

/** A module made ready for a device. */
export interface Prepared {
  report: ModuleReport;
  /** The copy to send. */
  sent: Uint8Array;
  /** Where the code starts in it. Null for an AOT file. */
  sentCodeStart: number | null;
  /** What decodes its crashes. Null for an AOT file that came alone. */
  symbols: OpenedBuild | null;
}

function debugFindings({ debugInfo, kind }: Pick<ModuleReport, 'debugInfo' | 'kind'>): Finding[] {
  if (debugInfo === 'dwarf' || debugInfo === 'source-map') return [];
  const hint =
    kind === 'aot'
      ? 'Give the .wasm that it was compiled from with --symbols.'
      : 'Compile with -g, or give the unstripped build with --symbols.';
  return [
    {
      severity: 'warning',
      code: 'no-debug-info',
      message: 'It has no line information, so a crash cannot show its source.',
      hint,
    },
  ];
}

function checkFitsFrame(name: string, sent: Uint8Array): void {
  if (sent.length < LIMITS.frameBytes) return;
  const message = `${name} is ${formatBytes(sent.length)} without its debug sections; a link carries at most ${formatBytes(LIMITS.frameBytes)}.`;
  throw new DockError('too-large', message, 'Make the module smaller.');
}

function prepareAot(file: LoadedFile, symbols: OpenedBuild | null): Prepared {
  reading(file.name, () => checkAotFraming(file.bytes));
  checkFitsFrame(file.name, file.bytes);
  const findings = symbols ? reading(symbols.name, () => judgeModule(symbols.module)) : [];
  return { report: reportOn(file, file.bytes, symbols, findings), sent: file.bytes, sentCodeStart: null, symbols };
}

function prepareWasm(build: OpenedBuild, symbols: OpenedBuild): Prepared {
  const sent = stripDebugSections(build.module);
  checkFitsFrame(build.name, sent);
  const findings = reading(build.name, () => {
    // V8 takes a bare header for a module, but a real device waits for the rest of it.
    if (!build.module.section('code')) throw new FormatError('it has no code, so it is probably cut short');
    compile(sent);
    return judgeModule(build.module);
  });
  if (Buffer.compare(codeOf(build.module).bytes, codeOf(symbols.module).bytes) !== 0) {
    const hint =
      'Give the build that it was stripped from. Strip with a tool that leaves the code alone, which wasm-opt does not.';
    throw new DockError(
      'unsuitable-module',
      `${symbols.name} has other code than ${build.name}, and would give wrong lines.`,
      hint,
    );
  }
  const report = reportOn(build, sent, symbols, findings, build.module);
  return { report, sent, sentCodeStart: codeOf(new WasmModule(sent)).start, symbols };
}

function reportOn(
  file: LoadedFile,
  sent: Uint8Array,
  symbols: OpenedBuild | null,
  findings: Finding[],
  module = symbols?.module,
): ModuleReport {
  const kind = isAot(file.bytes) ? 'aot' : 'wasm';
  const debugInfo = symbols ? debugInfoOf(symbols.module, symbols.sourceMap !== null) : 'none';
  return {
    fileName: file.name,
    kind,
    platform: 'wamr',
    size: file.bytes.length,
    sentSize: sent.length,
    debugInfo,
    imports: module?.imports().map((entry) => `${entry.module}.${entry.name}`) ?? [],
    exports: module?.exports().map(({ name }) => name) ?? [],
    findings: [...findings, ...debugFindings({ debugInfo, kind })],
  };
}

/** Validates, strips and judges. A malformed file is an error that nothing overrides, since it can wedge a device. */
export function prepareModule({ module, symbols, companions }: ModuleFiles): Prepared {
  const file = loadFile(module);
  const separate = symbols ? openBuild(loadFile(symbols), companions) : null;
  if (isAot(file.bytes)) return prepareAot(file, separate);
  const build = openBuild(file, companions);
  return prepareWasm(build, separate ?? build);
}

export function refuseIfBlocked(report: ModuleReport): void {
  const blockers = blockersOf(report);
  if (blockers.length === 0) return;
  const message = `${report.fileName} does not suit a WAMR device. ${blockers.map((finding) => finding.message).join(' ')}`;
  throw new DockError('unsuitable-module', message, [...new Set(blockers.map(({ hint }) => hint))].join(' '));
}
