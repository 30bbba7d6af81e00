import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { formatStack, type Trace, type TraceMode } from '../../../shared/model/traces.ts';
import { loadFile, openBuild } from '../../app/analysis/files.ts';
import { decodeTrace } from '../../symbols/decode.ts';
import { SymbolFile } from '../../symbols/symbol-file.ts';
import { scanTraces } from '../../symbols/traces/scanner.ts';
import { fileInput, inputName, readChunks, STANDARD_INPUT } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, warn } from '../output.ts';

type Symbolicate = Invocation<{ module?: string; mode?: TraceMode; addr: boolean }, [string?]>;

/** Needs neither the core nor the database, so it starts fast. */
async function decodeWithModule({ options, signal }: Symbolicate, trace: string, module: string): Promise<Trace[]> {
  const build = openBuild(loadFile(await fileInput(module, LIMITS.moduleBytes, signal)), []);
  const symbols = new SymbolFile(build.module, build.sourceMap);
  const traces = await scanTraces(readChunks(trace, LIMITS.traceBytes, signal), inputName(trace));
  return traces.map((raw) => decodeTrace(raw, symbols, { mode: options.mode, ignoreAddresses: !options.addr }));
}

async function decodeWithKeptBuilds(invocation: Symbolicate, path: string): Promise<Trace[]> {
  const { options, signal } = invocation;
  const { withCore } = await import('../core.ts');
  const input = {
    trace: await fileInput(path, LIMITS.traceBytes, signal),
    mode: options.mode,
    ignoreAddresses: !options.addr,
  };
  const { traces } = await withCore(invocation, (api) => api('traces.decode', input));
  const names = new Set(traces.flatMap(({ build }) => build?.fileName ?? []));
  if (names.size === 0)
    throw new DockError('no-symbols', 'No kept build fits the trace.', 'Give the unstripped build with --module FILE.');
  if (!options.json) note(`Decoded against ${[...names].join(', ')}.`);
  return traces;
}

export default async function symbolicate(invocation: Symbolicate): Promise<void> {
  const {
    operands: [trace = STANDARD_INPUT],
    options: { module, json },
  } = invocation;
  if (trace === STANDARD_INPUT && process.stdin.isTTY) note('Paste the trace, then press Ctrl-D.');
  const traces = await (module ? decodeWithModule(invocation, trace, module) : decodeWithKeptBuilds(invocation, trace));
  const describe = (each: Trace): string =>
    [`Exception: ${each.exception ?? 'not stated'}`, ...formatStack(each)].join('\n');
  report(json, { traces }, () => [traces.map(describe).join('\n\n')]);
  if (!json) new Set(traces.flatMap(({ warnings }) => warnings)).forEach(warn);
}
