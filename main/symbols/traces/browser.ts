import {
  type Origin,
  type RawFrame,
  type RawTrace,
  readHeading,
  type TraceParser,
  UNKNOWN_ORIGIN,
} from './raw-trace.ts';
import { PLAIN_WASM_STACK, type WasmFormat } from './trace-format.ts';

/** Names hold spaces and brackets, so only this part can be relied on. */
const WASM_POSITION = /wasm-function\[(\d+)\]:0x([0-9a-f]{1,8})/i;
const V8_FRAME = /(?:^|\s)at (?:(.*) \()?/;
const MODULE_PREFIX = /^\S*?\.wasm\./;
const SCRIPT_FRAME = /(?::\d+:\d+\)?|\((?:<anonymous>|native|index \d+)\))$/;
const MESSAGE = /Error(?: \[\w+\])?: (.*)/;

/** V8 (Node, Chrome, Electron) and Firefox. JavaScript frames, before and between the wasm ones, are passed over. */
export class BrowserTraceParser implements TraceParser {
  private frames: RawFrame[] = [];
  private lines: string[] = [];
  private exception: string | null = null;
  private origin: Origin = UNKNOWN_ORIGIN;
  private format: 'v8' | 'firefox' = 'v8';

  get active(): boolean {
    return this.lines.length > 0;
  }

  push(line: string): RawTrace | null {
    const position = WASM_POSITION.exec(line);
    if (position) {
      const v8 = V8_FRAME.exec(line.slice(0, position.index));
      this.format = v8 ? 'v8' : 'firefox';
      const [, index, offset = ''] = position;
      this.frames.push({
        address: Number.parseInt(offset, 16),
        functionIndex: Number(index),
        name: v8?.[1]?.replace(MODULE_PREFIX, '') ?? null,
      });
      this.lines.push(line);
      return null;
    }
    const message = MESSAGE.exec(line)?.[1];
    if (message === undefined && (!line || (this.lines.length > 0 && SCRIPT_FRAME.test(line)))) return null;
    const ended = this.flush();
    if (message !== undefined) {
      this.exception = message;
      this.lines = [line];
    } else if (line.includes('App ')) this.origin = readHeading(line) ?? UNKNOWN_ORIGIN;
    return ended;
  }

  flush(): RawTrace | null {
    if (this.lines.length === 0) return null;
    const { format, exception, frames, lines, origin } = this;
    this.frames = [];
    this.lines = [];
    this.exception = null;
    this.origin = UNKNOWN_ORIGIN;
    return frames.length > 0 || origin.applet ? { format, exception, frames, lines, origin } : null;
  }
}

export const BROWSER: WasmFormat = {
  ...PLAIN_WASM_STACK,
  Parser: BrowserTraceParser,
  keywords: /wasm-function|Error[: ]|App /,
  printedBy: 'a browser',
};
