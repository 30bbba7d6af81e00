/** The applets that `run` is given: checked, named, and ready to have their crashes decoded. */

import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Trace } from '../../shared/model/traces.ts';
import { CAPABILITIES, type Platform } from '../../shared/platforms/registry.ts';
import type { ModuleFiles } from '../../shared/schemas.ts';
import type { TargetDevice } from '../platforms/platform.ts';
import { type PreparedModule, prepareModule, refuseIfBlocked } from '../platforms/prepare.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { fileInput } from './input.ts';
import { warnOfFindings } from './install-progress.ts';
import { decodeApplet } from './simulated-crashes.ts';

export async function readApplets(
  paths: string[],
  symbolsPath: string | undefined,
  signal: AbortSignal,
): Promise<ModuleFiles[]> {
  if (symbolsPath && paths.length > 1)
    throw new DockError('bad-usage', '--symbols is for one applet.', 'Run them one at a time.');
  const symbols = symbolsPath ? await fileInput(symbolsPath, LIMITS.moduleBytes, signal) : undefined;
  return Promise.all(
    paths.map(async (path) => ({ module: await fileInput(path, LIMITS.moduleBytes, signal), symbols })),
  );
}

/** By applet name: those given, and then the files' stems. All are checked before any runs. */
export function prepareApplets(
  files: ModuleFiles[],
  target: TargetDevice & { platform: Platform },
  { names, force }: { names: string[]; force: boolean | undefined },
): Map<string, PreparedModule> {
  if (files.length > 1 && !CAPABILITIES[target.platform].holdsSeveralApplets)
    throw new DockError(
      'bad-usage',
      `A simulated ${CAPABILITIES[target.platform].title} device holds one applet.`,
      'Run them one at a time.',
    );
  const applets = new Map<string, PreparedModule>();
  for (const file of files) {
    const prepared = prepareModule(file, target);
    const { report } = prepared;
    const name = names[applets.size] ?? prepared.defaultName;
    if (!force || report.kind !== 'wasm') refuseIfBlocked(report);
    // That a build has no lines is said under its stack, if it comes to that.
    warnOfFindings({ ...report, findings: report.findings.filter(({ code }) => code !== 'no-debug-info') });
    applets.set(applets.has(name) ? `${name}-${applets.size + 1}` : name, prepared);
  }
  return applets;
}

export function decoderFor(applets: Map<string, PreparedModule>): (raw: RawTrace) => Trace {
  return (raw) => {
    const { debugBuild, sentCodeStart } = applets.get(raw.origin.applet ?? '') ?? {};
    if (!debugBuild || sentCodeStart == null) return decodeApplet(raw, undefined);
    return decodeApplet(raw, { symbols: debugBuild.symbols, ranCodeStart: sentCodeStart });
  };
}
