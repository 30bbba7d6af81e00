import type { TraceMode } from '../../../shared/model/traces.ts';
import {
  MAX_LINES_BETWEEN,
  type Origin,
  type RawFrame,
  type RawTrace,
  readHeading,
  type TraceParser,
  UNKNOWN_ORIGIN,
} from './raw-trace.ts';
import type { Bias, WasmFormat } from './trace-format.ts';

/** `#00: 0x00d9 - $f3` since WAMR 2.0, and `#00 $f3` before. A name runs to the end of the line. */
const FRAME = /(?<![\w&#])#(\d{2,6})(?::\s+0x([0-9a-f]{1,8})\s+-\s+|\s+)(\S.*)/i;
const EXCEPTION = /\bException: (.*)/i;
const APP_MANAGER_EXCEPTION = /Got exception running (wasm|WASM) code: /;

const GOT_REQUEST = /\bApp (.{1,126}?) got request, url (.*), action \d+/;
const STARTED = /WASM app '(.{1,126})' started/;

export class WamrTraceParser implements TraceParser {
  private frames: RawFrame[] = [];
  private lines: string[] = [];
  private lastNumber = -1;
  private linesSinceFrame = 0;
  /** The handler that was last seen to start and not to end. */
  private running: Origin = UNKNOWN_ORIGIN;
  private lastStarted: string | null = null;

  get active(): boolean {
    return this.frames.length > 0;
  }

  push(line: string): RawTrace | null {
    const frame = line.includes('#') ? FRAME.exec(line) : null;
    if (frame && this.belongsToTrace(frame)) return this.addFrame(frame, line);
    const exception = line.includes(': ') ? EXCEPTION.exec(line)?.[1] : undefined;
    if (exception !== undefined && (this.frames.length > 0 || APP_MANAGER_EXCEPTION.test(line))) {
      return this.finish(exception.trim(), line);
    }
    const ended = line && ++this.linesSinceFrame > MAX_LINES_BETWEEN ? this.flush() : null;
    if (/app /i.test(line)) this.noteOrigin(line);
    return ended;
  }

  flush(): RawTrace | null {
    if (this.frames.length === 0) return null;
    // With no exception, no offset and no `$f`, it is as likely to be a numbered list.
    const certain = this.frames.some(({ address, functionIndex }) => address !== null || functionIndex !== null);
    const trace = this.finish(null);
    return certain ? trace : null;
  }

  private belongsToTrace([, number, address, name = '']: RegExpExecArray): boolean {
    return address !== undefined || /^\$f\d+$/i.test(name) || [0, this.lastNumber + 1].includes(Number(number));
  }

  private addFrame([, number, address, name = '']: RegExpExecArray, line: string): RawTrace | null {
    const ended = Number(number) <= this.lastNumber ? this.flush() : null;
    const index = /^\$f(\d+)\b/i.exec(name)?.[1];
    this.frames.push({
      address: address === undefined ? null : Number.parseInt(address, 16),
      functionIndex: index === undefined ? null : Number(index),
      name: index === undefined ? name : null,
    });
    this.lines.push(line);
    this.lastNumber = Number(number);
    this.linesSinceFrame = 0;
    return ended;
  }

  private noteOrigin(line: string): void {
    const request = GOT_REQUEST.exec(line);
    const failed = readHeading(line);
    if (request) {
      this.running = { applet: request[1] ?? null, handler: 'on_request', request: request[2] ?? null, guessed: true };
    } else if (failed) {
      const known = failed.applet === this.running.applet && failed.handler === this.running.handler;
      this.running = { ...failed, request: known ? this.running.request : null };
    } else if (line.includes('Wasm app process request success')) {
      this.running = UNKNOWN_ORIGIN;
    } else if (line.includes('App instance main thread exit')) {
      this.lastStarted = null;
    } else {
      this.lastStarted = STARTED.exec(line)?.[1] ?? this.lastStarted;
    }
  }

  private finish(exception: string | null, line?: string): RawTrace {
    // The capitals are the only sign that a real device gives of a trap in `on_init` or `on_destroy`.
    const inLifeCycle = line !== undefined && APP_MANAGER_EXCEPTION.exec(line)?.[1] === 'WASM';
    const origin =
      inLifeCycle && this.lastStarted && !this.running.applet
        ? { applet: this.lastStarted, handler: 'on_init', request: null, guessed: true }
        : this.running;
    const lines = line === undefined ? this.lines : [...this.lines, line];
    const trace: RawTrace = { format: 'wamr', exception, frames: this.frames, lines, origin };
    this.frames = [];
    this.lines = [];
    this.lastNumber = -1;
    this.running = UNKNOWN_ORIGIN;
    return trace;
  }
}

/** The classic interpreter points just past an instruction, and compiled code at it. The rest have code of their own. */
const BIASES: Record<TraceMode, readonly Bias[]> = {
  'classic-interp': [1],
  aot: [0],
  'llvm-jit': [0],
  'fast-interp': [],
  'fast-jit': [],
  'multi-tier-jit': [],
};

export const WAMR: WasmFormat = {
  Parser: WamrTraceParser,
  keywords: /#\d\d[\d:\s\x80-\xff]|Got exception|app /,
  printedBy: 'WAMR',
  noStackHint:
    'A device prints one if its firmware is built with WAMR_BUILD_DUMP_CALL_STACK=1. The simulator always does.',
  biases: (mode) => (mode ? BIASES[mode] : [1, 0]),
  names: 'exact',
  mayEndMidLine: true,
  // With guard pages, WAMR does not save the position before a bad access.
  staleTopFrameAfter: 'out of bounds memory access',
  misfitCause: "another build, or from WAMR's fast interpreter",
};
