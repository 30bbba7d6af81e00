import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { hasLines } from '../../../shared/model/applets.ts';
import { crashMarkdown } from '../../../shared/model/crash-report.ts';
import { type DecodedTrace, describeMatch } from '../../../shared/model/crashes.ts';
import { formatStack, type TraceMode } from '../../../shared/model/traces.ts';
import type { FileInput } from '../../../shared/schemas.ts';
import { loadFile, openBuild } from '../../app/analysis/files.ts';
import { decodeTrace } from '../../symbols/decode.ts';
import { scanTraces } from '../../symbols/traces/scanner.ts';
import { fileInput, inputName, readChunks, STANDARD_INPUT } from '../input.ts';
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

/** Needs neither the core nor the database, so it starts fast. Null if the lines have to be looked for by build id. */
async function decodeAlone(
  { options, signal }: Symbolicate,
  trace: string,
  module: FileInput,
): Promise<DecodedTrace[] | null> {
  const { symbols } = openBuild(loadFile(module), []);
  if (!hasLines(symbols) && symbols.buildId) return null;
  const traces = await scanTraces(readChunks(trace, LIMITS.traceBytes, signal), inputName(trace));
  return traces.map((raw) => ({
    ...decodeTrace(raw, symbols, { mode: options.mode, ignoreAddresses: !options.addr }),
    build: null,
  }));
}

async function decodeInCore(
  invocation: Symbolicate,
  path: string,
  module: FileInput | undefined,
): Promise<DecodedTrace[]> {
  const { options, signal } = invocation;
  const { targetOf, withCore } = await import('../core.ts');
  const input = {
    trace: await fileInput(path, LIMITS.traceBytes, signal),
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

function describe(trace: DecodedTrace): string {
  const message = trace.message === null ? '' : `Message: ${trace.message}\n`;
  return `Exception: ${trace.exception ?? 'not stated'}\n${message}${formatStack(trace, 'whole').join('\n')}`;
}

export default async function symbolicate(invocation: Symbolicate): Promise<void> {
  const {
    operands: [trace = STANDARD_INPUT],
    options,
    signal,
  } = invocation;
  const path = options.module ?? options.wasmFile;
  const module = path === undefined ? undefined : await fileInput(path, LIMITS.moduleBytes, signal);
  if (trace === STANDARD_INPUT && process.stdin.isTTY) note('Paste the trace, then press Ctrl-D.');
  const traces =
    (module && (await decodeAlone(invocation, trace, module))) ?? (await decodeInCore(invocation, trace, module));
  report(options.json, { traces }, () => [
    traces.map((each) => (options.markdown ? crashMarkdown({ trace: each }) : describe(each))).join('\n\n'),
  ]);
  if (!options.json && !options.markdown) new Set(traces.flatMap(({ warnings }) => warnings)).forEach(warn);
}
