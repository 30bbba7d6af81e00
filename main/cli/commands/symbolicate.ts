import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { crashMarkdown } from '../../../shared/model/crash-report.ts';
import { type DecodedTrace, describeMatch } from '../../../shared/model/crashes.ts';
import type { TraceMode } from '../../../shared/model/traces.ts';
import type { FileInput } from '../../../shared/schemas.ts';
import type { RawTrace } from '../../symbols/traces/raw-trace.ts';
import { scanTraces } from '../../symbols/traces/scanner.ts';
import { decodeAll, describeTraces, symbolsOnTheirOwn } from '../decode-alone.ts';
import { fileInput, inputName, isTyped, readChunks, STANDARD_INPUT, traceInput } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { note, report, warn } from '../output.ts';

interface Options {
  module?: string;
  wasmFile?: string;
  buildId?: string;
  mode?: TraceMode;
  addr: boolean;
  markdown?: boolean;
}

type Symbolicate = Invocation<Options, [string?]>;

async function decodeInCore(
  invocation: Symbolicate,
  path: string,
  module: FileInput | undefined,
): Promise<DecodedTrace[]> {
  const { options, signal } = invocation;
  const { targetOf, withCore } = await import('../core.ts');
  const input = {
    trace: await traceInput(path, signal),
    module,
    device: module ? undefined : targetOf(invocation).device,
    buildId: options.buildId,
    mode: options.mode,
    ignoreAddresses: !options.addr,
    servers: process.env.DEBUGINFOD_URLS ?? '',
  };
  const { traces } = await withCore(invocation, (api) => api('traces.decode', input));
  const matches = new Set(traces.flatMap(({ build }) => (build && !module ? describeMatch(build) : [])));
  const hasOwnLines = ({ frames }: DecodedTrace): boolean => frames.some(({ locations }) => locations[0]?.line);
  if (!module && matches.size === 0 && !traces.some(hasOwnLines)) {
    const ofServers = new Set(
      traces.flatMap(({ warnings }) => warnings.filter((warning) => warning.includes('symbol server'))),
    );
    throw new DockError(
      'no-symbols',
      ['No kept build fits the trace.', ...ofServers].join(' '),
      'Give the unstripped build with --module FILE.',
    );
  }
  if (!options.json) for (const match of matches) note(`Decoded against ${match}.`);
  return traces;
}

export default async function symbolicate(invocation: Symbolicate): Promise<void> {
  const {
    operands: [trace = STANDARD_INPUT],
    options,
    signal,
  } = invocation;
  const path = options.module ?? options.wasmFile;
  const module = path === undefined ? undefined : await fileInput(path, LIMITS.moduleBytes, signal);
  if (isTyped(trace))
    note(`Paste the trace, then press ${process.platform === 'win32' ? 'Ctrl-Z and Enter' : 'Ctrl-D'}.`);
  const symbols = module && symbolsOnTheirOwn(module);
  const scan = (): Promise<RawTrace[]> => scanTraces(readChunks(trace, LIMITS.traceBytes, signal), inputName(trace));
  const traces = symbols
    ? decodeAll(await scan(), symbols, { mode: options.mode, ignoreAddresses: !options.addr })
    : await decodeInCore(invocation, trace, module);
  report(options.json, { traces }, () => [
    options.markdown ? traces.map((each) => crashMarkdown({ trace: each })).join('\n\n') : describeTraces(traces),
  ]);
  if (!options.json && !options.markdown) new Set(traces.flatMap(({ warnings }) => warnings)).forEach(warn);
}
