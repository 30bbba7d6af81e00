import { EXIT_CODES } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { blockersOf, DEBUG_INFO_TEXT, type ModuleReport } from '../../../shared/model/applets.ts';
import { PLATFORM_NAMES } from '../../../shared/model/devices.ts';
import { formatBytes } from '../../../shared/units.ts';
import { prepareModule } from '../../app/analysis/prepare.ts';
import { fileInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { report } from '../output.ts';

function describe(module: ModuleReport): string[] {
  const verdict = blockersOf(module).length > 0 ? 'does not suit' : 'suits';
  return [
    `${module.fileName} ${verdict} a ${PLATFORM_NAMES[module.platform]} device.`,
    `  size:       ${formatBytes(module.size)}, of which a device gets ${formatBytes(module.sentSize)}`,
    `  debug info: ${DEBUG_INFO_TEXT[module.debugInfo]}`,
    `  imports:    ${module.imports.join(', ') || 'none'}`,
    `  exports:    ${module.exports.join(', ') || 'none'}`,
    ...module.findings.map(({ severity, message, hint }) => `${severity}: ${message} ${hint}`),
  ];
}

export default async function inspect({
  operands: [file],
  options,
  signal,
}: Invocation<{ symbols?: string }, [string]>): Promise<void> {
  const module = await fileInput(file, LIMITS.moduleBytes, signal);
  const symbols = options.symbols ? await fileInput(options.symbols, LIMITS.moduleBytes, signal) : undefined;
  const prepared = prepareModule({ module, symbols });
  report(options.json, prepared.report, describe);
  if (blockersOf(prepared.report).length > 0) process.exitCode = EXIT_CODES['unsuitable-module'];
}
