/** Makes a file ready for a device's file system. A module is treated as an install treats it. */
import { startsWith } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import { hasLines } from '../../shared/model/applets.ts';
import type { Inputs } from '../../shared/schemas.ts';
import { loadFile } from '../analysis/files.ts';
import { keepBuild } from '../crashes/keep.ts';
import type { Build } from '../crashes/symbol-store.ts';
import type { Install } from '../devices/installs.ts';
import type { Blobs } from '../store/blobs.ts';
import { isAot } from '../wasm/aot.ts';
import { codeOf } from '../wasm/strip.ts';
import { prepareModule } from './prepare.ts';

const WASM_MAGIC = [0x00, 0x61, 0x73, 0x6d];

export type FileToStage = Pick<Inputs['smp.upload'], 'file' | 'symbols' | 'companions' | 'strip'>;

export interface StagedFile {
  name: string;
  /** The copy to send. */
  bytes: Uint8Array;
  module: {
    size: number;
    hasLines: boolean;
    build: Build | null;
    copy: Pick<Install, 'sent' | 'sentCodeStart' | 'kind' | 'builtFor'>;
  } | null;
}

/** No import is judged: what the board's firmware offers a module is not known. */
export function stageFile(blobs: Blobs, { file, symbols, companions, strip = true }: FileToStage): StagedFile {
  const { name, bytes: given } = loadFile(file);
  if (!startsWith(given, WASM_MAGIC) && !isAot(given)) {
    if (symbols) throw new DockError('bad-usage', `${name} is no module, so it has no symbols.`, 'Leave them out.');
    checkSize(name, given.length, LIMITS.deviceFileBytes);
    return { name, bytes: given, module: null };
  }
  const { report, sent, sentCodeStart, builtFor, module, debugBuild } = prepareModule({
    module: file,
    symbols,
    companions,
  });
  const bytes = strip ? sent : given;
  checkSize(name, bytes.length, LIMITS.deviceFileBytes);
  const isWhole = !strip && report.kind === 'wasm' && module !== undefined;
  const copy = {
    sent: blobs.put(bytes),
    sentCodeStart: isWhole ? codeOf(module).start : sentCodeStart,
    kind: report.kind,
    builtFor,
  };
  const build = debugBuild && keepBuild(blobs, debugBuild, companions);
  return { name, bytes, module: { size: given.length, hasLines: hasLines(report), build, copy } };
}
