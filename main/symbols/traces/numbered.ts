import { NOWHERE, type SourceLocation } from '../../../shared/model/traces.ts';
import { MAX_LINES_BETWEEN, type RawFrame, type RawTrace, type TraceParser, UNKNOWN_ORIGIN } from './raw-trace.ts';
import { PLAIN_WASM_STACK, type WasmFormat } from './trace-format.ts';

const HEADING = /(====)? ?wasm backtrace:/;
/** Without an address map, Wasmtime leaves the offset out. */
const FRAME = /(?:^|\s)(\d{1,6}): +(?:0x([0-9a-f]{1,8}) - (.+)|(\S+!.+))$/i;
/** With `WASMTIME_BACKTRACE_DETAILS=1`: a place, and the function that the one above was inlined into. */
const DETAIL = /(?:\s{8}|^\s*)(?:at (.+?):(\d+)(?::(\d+))?|- (.+))$/;
const EXCEPTION = /wasm trap: (.*)|\[trap\] (.*)/;

function frameOf([, , address, named, bare]: RegExpExecArray): RawFrame {
  const name = (named ?? bare ?? '').replace(/^\S*?!(?![=(])/, '');
  const index = /^(?:<wasm function |\$func)(\d+)>?$/.exec(name)?.[1];
  return {
    address: address === undefined ? null : Number.parseInt(address, 16),
    functionIndex: index === undefined ? null : Number(index),
    name: index === undefined && !/^<(unknown|unnamed)>$/.test(name) ? name : null,
  };
}

/** Wasmtime and wasm3, which print the same numbered list. wasm3 has its own heading, and six digits in each offset. */
export class NumberedTraceParser implements TraceParser {
  private trace: RawTrace | null = null;
  private lastNumber = -1;
  private linesSinceFrame = 0;
  /** Before 2023, Wasmtime gave the trap in front of the list. */
  private earlierException: string | null = null;

  get active(): boolean {
    return this.trace !== null;
  }

  push(line: string): RawTrace | null {
    const heading = line.includes('wasm backtrace') ? HEADING.exec(line) : null;
    if (heading) return this.begin(heading[1] ? 'wasm3' : 'wasmtime', line);
    const frame = this.trace || line.includes('!') ? FRAME.exec(line) : null;
    if (frame && (this.trace || (frame[2] && /^\S+!/.test(frame[3] ?? '')))) return this.addFrame(frame, line);
    const [, ofWasmtime, ofWasm3] = (line.includes('trap') && EXCEPTION.exec(line)) || [];
    const exception = ofWasmtime ?? ofWasm3 ?? null;
    const { trace } = this;
    if (!trace) {
      this.earlierException = exception;
    } else if (exception !== null) {
      trace.lines.push(line);
      trace.exception = exception;
      return this.flush();
    } else if (line.includes('(truncated)')) {
      trace.notes = ['wasm3 left out the outer frames.'];
    } else if (!this.addDetail(trace, line) && /\w/.test(line) && ++this.linesSinceFrame > MAX_LINES_BETWEEN) {
      return this.flush();
    }
    return null;
  }

  flush(): RawTrace | null {
    const { trace } = this;
    this.trace = null;
    this.lastNumber = -1;
    this.linesSinceFrame = 0;
    return trace?.frames.length ? trace : null;
  }

  private begin(format: RawTrace['format'], ...lines: string[]): RawTrace | null {
    const ended = this.flush();
    this.trace = { format, exception: this.earlierException, frames: [], lines, origin: UNKNOWN_ORIGIN };
    this.earlierException = null;
    return ended;
  }

  private addFrame(frame: RegExpExecArray, line: string): RawTrace | null {
    const number = Number(frame[1]);
    const isNew = !this.trace || number <= this.lastNumber;
    const ended = isNew ? this.begin(/^0.{5}$/.test(frame[2] ?? '') ? 'wasm3' : 'wasmtime') : null;
    this.trace?.frames.push(frameOf(frame));
    this.trace?.lines.push(line);
    this.lastNumber = number;
    this.linesSinceFrame = 0;
    return ended;
  }

  private addDetail({ frames, lines }: RawTrace, line: string): boolean {
    const frame = frames.at(-1);
    const detail = DETAIL.exec(line);
    if (!frame || !detail) return false;
    const [, file = null, row, column, host] = detail;
    frame.printed ??= [{ function: frame.name, ...NOWHERE }];
    if (host) frame.printed.push({ function: host, ...NOWHERE });
    else
      Object.assign(frame.printed.at(-1) as SourceLocation, {
        file,
        line: Number(row),
        column: Number(column) || null,
      });
    frame.name = host ?? frame.name;
    lines.push(line);
    return true;
  }
}

export const WASMTIME: WasmFormat = {
  ...PLAIN_WASM_STACK,
  Parser: NumberedTraceParser,
  keywords: /wasm backtrace|[0-9a-f] - |trap[:\]]/,
  printedBy: 'Wasmtime',
};

export const WASM3: WasmFormat = { ...WASMTIME, printedBy: 'wasm3' };
