import { nativeFrame, type RawFrame, type RawTrace, type TraceParser, UNKNOWN_ORIGIN } from './raw-trace.ts';
import type { StackFormat } from './trace-format.ts';

const START =
  /Guru Meditation Error: Core +\d+ panic'ed \((.+?)\)(?:\.|$)|(abort\(\) was called) at PC 0x([0-9a-f]{8})|(assert failed: .+)|\*\*\*ERROR\*\*\* (A stack overflow in task .+?) has/i;
const PC = /\b(MEPC|PC) +: 0x([0-9a-f]{8})\b/i;
const LINK = /\bRA +: 0x([0-9a-f]{8})\b/i;
const BACKTRACE_ENTRY = /0x([0-9a-f]{8}):0x[0-9a-f]{8}/gi;
const FILE_HASH = /ELF file SHA256: +([0-9a-f]{8,64})/i;
const REGISTER_OR_STACK_ROW = /: 0x[0-9a-f]{8}\b/i;
const KEYWORDS = /Guru Meditation|abort\(\) was|assert failed: |\*\*\*ERROR|PC +: 0x|Backtrace:/i;

/** `idf.py monitor` puts lines of its own between a backtrace and the hash. */
const MAX_LINES_BETWEEN = 40;

interface Dump {
  lines: string[];
  exception: string | null;
  machine?: 'riscv' | 'xtensa';
  registers: RawFrame[];
  abort?: RawFrame;
  backtrace?: RawFrame[];
  notes: string[];
  fileHash?: string | undefined;
}

/** ESP-IDF's panics, for RISC-V and Xtensa. A dump for two cores gives two traces. */
export class EspIdfTraceParser implements TraceParser {
  private dump: Dump | null = null;
  private linesSinceField = 0;

  get active(): boolean {
    return this.dump !== null;
  }

  push(line: string): RawTrace | null {
    if (!this.dump && !KEYWORDS.test(line)) return null;
    const start = START.exec(line);
    const pc = PC.exec(line);
    const entries = line.includes('Backtrace:') ? [...line.matchAll(BACKTRACE_ENTRY)] : [];
    const repeats =
      start || (pc && this.dump?.registers.length) || ((pc || entries.length > 0) && this.dump?.backtrace);
    const ended = repeats ? this.flush() : null;
    if (start || pc || entries.length > 0) this.dump ??= { lines: [], exception: null, registers: [], notes: [] };
    const { dump } = this;
    if (!dump) return ended;
    if (start) dump.exception = start[1] ?? start[2] ?? start[4] ?? start[5] ?? null;
    if (start?.[3]) dump.abort = nativeFrame(start[3], 'fault');
    if (pc) {
      dump.machine = pc[1] === 'PC' ? 'xtensa' : 'riscv';
      const link = LINK.exec(line)?.[1];
      dump.registers = [nativeFrame(pc[2], 'fault'), ...(link ? [nativeFrame(link, 'link')] : [])];
    }
    if (entries.length > 0)
      dump.backtrace = entries.map(([, address], depth) => nativeFrame(address, depth ? 'return' : 'fault'));
    if (line.includes('|<-CORRUPTED'))
      dump.notes.push('The stack is corrupted, so the backtrace stops early and its last frame may be false.');
    if (line.includes('|<-CONTINUES')) dump.notes.push('ESP-IDF left out the outer frames.');
    dump.fileHash = FILE_HASH.exec(line)?.[1]?.toLowerCase();
    const isField = start || entries.length > 0 || dump.fileHash || REGISTER_OR_STACK_ROW.test(line);
    if (isField && dump.lines.length < 1000) dump.lines.push(line);
    this.linesSinceField = isField ? 0 : this.linesSinceField + 1;
    return dump.fileHash || line.includes('Rebooting') || this.linesSinceField > MAX_LINES_BETWEEN
      ? this.flush()
      : ended;
  }

  flush(): RawTrace | null {
    const { dump } = this;
    this.dump = null;
    if (!dump) return null;
    const { registers, abort, backtrace, notes, ...rest } = dump;
    const frames = backtrace ?? [...registers, ...(abort ? [abort] : [])];
    if (!backtrace && rest.machine === 'riscv')
      notes.push(
        'For the whole stack, build with CONFIG_ESP_SYSTEM_USE_FRAME_POINTER or CONFIG_ESP_SYSTEM_USE_EH_FRAME.',
      );
    return frames.length > 0 ? { format: 'esp-idf', frames, notes, origin: UNKNOWN_ORIGIN, ...rest } : null;
  }
}

export const ESP_IDF: StackFormat = {
  Parser: EspIdfTraceParser,
  keywords: KEYWORDS,
  printedBy: 'ESP-IDF',
  noStackHint: null,
};
