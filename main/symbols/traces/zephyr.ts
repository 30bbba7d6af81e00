import { nativeFrame, type RawFrame, type RawTrace, type TraceParser, UNKNOWN_ORIGIN } from './raw-trace.ts';
import type { StackFormat } from './trace-format.ts';

const START = /\*{5} (.+?) \*{5}|mcause: +\d+, (.+)/;
const PC = /(\(r15\/pc\): +0x|\bmepc: +)([0-9a-f]{8,16})\b/i;
const LINK = /(?:r14\/lr: +0x|\bra: +)([0-9a-f]{8,16})\b/i;
const CALL_TRACE_ENTRY =
  /\b(\d+): +(fp|sp): +(?:0x)?[0-9a-f]+ +(?:ra|lr): +(?:0x)?([0-9a-f]{8,16})\b(?: \[(.+)\+0x[0-9a-f]+\])?/i;
const DETAIL =
  /((?:Imprecise|Precise|Instruction) (?:data )?bus error|(?:Data|Instruction) Access Violation|Division by zero|Unaligned memory access|Stack overflow|Attempt to execute undefined instruction|Illegal use of the EPSR)/;
const END = /ZEPHYR FATAL ERROR \d+: (.+?)(?: on CPU \d+)?$/;
/** A quick test for the lines that can open a dump, since this sees every line of every log. */
const OPENING = /\*{5}|mcause|r14\/lr|r15\/pc|mepc: |\b[fs]p: /;

/** A dump with every floating-point register in it runs to about this many. */
const MAX_LINES_BETWEEN = 24;

interface Dump {
  lines: string[];
  causes: string[];
  machine?: 'arm' | 'riscv';
  pc?: RawFrame;
  link?: RawFrame;
  callTrace: RawFrame[];
  scanned?: boolean;
}

/** Zephyr's fault dumps, for Cortex-M and RISC-V. */
export class ZephyrTraceParser implements TraceParser {
  private dump: Dump | null = null;
  private linesSinceField = 0;

  get active(): boolean {
    return this.dump !== null;
  }

  push(line: string): RawTrace | null {
    if (!this.dump && !OPENING.test(line)) return null;
    const start = START.exec(line);
    const pc = PC.exec(line);
    const entry = CALL_TRACE_ENTRY.exec(line);
    const link = entry ? null : LINK.exec(line);
    const cause = start && /fault|error|trap/i.test(start[1] ?? 'fault') ? (start[1] ?? start[2]) : undefined;
    const ended = this.dump?.pc && (cause || pc) ? this.flush() : null;
    if (cause || pc || link || entry) {
      this.dump = this.dump ?? { lines: [], causes: [], callTrace: [] };
      this.linesSinceField = 0;
    }
    const { dump } = this;
    if (!dump) return ended;
    if (dump.lines.length < 1000) dump.lines.push(line);
    const detail = cause ?? DETAIL.exec(line)?.[1];
    const end = END.exec(line)?.[1];
    if (end ? dump.causes.length === 0 : detail) dump.causes.push((end ?? detail) as string);
    if (pc) {
      dump.pc = nativeFrame(pc[2], 'fault');
      dump.machine = pc[1]?.startsWith('(') ? 'arm' : 'riscv';
    }
    if (link) dump.link = nativeFrame(link[1], 'link');
    if (entry) {
      // Entry 0 is the faulting instruction, whatever its label.
      dump.callTrace.push({ ...nativeFrame(entry[3], entry[1] === '0' ? 'fault' : 'return'), name: entry[4] ?? null });
      dump.scanned = entry[2] === 'sp';
    }
    return end || ++this.linesSinceField > MAX_LINES_BETWEEN ? this.flush() : ended;
  }

  flush(): RawTrace | null {
    const { dump } = this;
    this.dump = null;
    if (!dump || (!dump.pc && dump.callTrace.length === 0)) return null;
    const { lines, causes, machine, scanned, pc, link, callTrace } = dump;
    const exception = causes.join(': ') || null;
    const notes = [
      exception?.includes('Imprecise') &&
        'After an imprecise bus error, the top frame is already past the write that caused it.',
      scanned &&
        'Without frame pointers, Zephyr scans the stack, so some frames may be left over from calls that had returned.',
    ].filter((note) => typeof note === 'string');
    const frames = callTrace.length > 0 ? callTrace : [pc, link].filter((frame) => frame !== undefined);
    return { format: 'zephyr', exception, frames, lines, origin: UNKNOWN_ORIGIN, machine, scanned, notes };
  }
}

export const ZEPHYR: StackFormat = {
  Parser: ZephyrTraceParser,
  keywords: /\*{5}|mcause|r1[45]\/|mepc: |[fs]p: /,
  printedBy: 'Zephyr',
  noStackHint: null,
};
