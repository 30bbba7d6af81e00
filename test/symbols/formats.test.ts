import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decodeTrace, undecoded } from '../../main/symbols/decode.ts';
import { callBefore } from '../../main/symbols/elf/calls.ts';
import { scanTraces } from '../../main/symbols/traces/scanner.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { encodeName, WASM_HEADER } from '../../main/wasm/sections.ts';
import { stripDebugSections } from '../../main/wasm/strip.ts';
import { crashHeadline } from '../../shared/model/crashes.ts';
import { formatStack } from '../../shared/model/traces.ts';
import { CRASHER_STACK, places } from '../support/cli.ts';
import { fixture, tempFile, tempFolder } from '../support/files.ts';
import {
  buildOf,
  CRASHER_TRACE,
  customSection,
  expectFrames,
  onlyTrace,
  symbolsAt,
  textOfCase,
} from '../support/traces.ts';

const ARM = 'native-arm-zephyr';
const ESP = 'native-riscv-esp-idf';
const sample = (name: string) => readFileSync(fixture('symbols', name), 'utf8');
const decode = async (text: string, path: string) => decodeTrace(await onlyTrace(text), symbolsAt(path));
const linesOf = ({ frames }) => frames.map(({ locations }) => locations[0].line);

describe('other runtimes', () => {
  it.each(['wasmtime-cpp.txt', 'wasmtime-cpp-details.txt', 'wasmtime-stripped.txt', 'wasm3.txt'])(
    '%s has the lines that Wasmtime itself gives',
    async (name) => {
      const decoded = await decode(sample(name), buildOf('cpp-O2-dwarf5-firefox'));
      const placesOf = (trace) => places(trace).map((place) => place.split(' ').at(-1));
      const own = undecoded(await onlyTrace(sample('wasmtime-cpp-details.txt')), '');
      expect([placesOf(decoded), decoded.warnings]).toEqual([placesOf(own), []]);
      expect(placesOf(own)).toHaveLength(7);
    },
  );

  it('reads Rust from Wasmtime, and Zephyr’s RISC-V call trace', async () => {
    expectFrames(await decode(sample('wasmtime-rust.txt'), buildOf('rust-O0-v0-panic-v8')), 'rust-O0-v0-panic-v8');
    expectFrames(await decode(sample('zephyr-riscv.txt'), buildOf(ESP)), ESP);
  });

  it('leads with a panic’s message, and folds its machinery', async () => {
    const trace = await decode(textOfCase('rust-O0-v0-panic-v8'), buildOf('rust-O0-v0-panic-v8'));
    expect(crashHeadline({ applet: 'meter', trace })).toMatch(/crashed in .*::back: index out of bounds: the len is 4/);
    expect(formatStack(trace).slice(0, 2)).toEqual([
      expect.stringContaining('4 frames of panic machinery'),
      expect.stringMatching(/meter.rs:14:13$/),
    ]);
  });

  it('takes the line of an AssemblyScript abort from its message', async () => {
    const { frames } = await decode(textOfCase('as-sourcemap-abort-v8'), buildOf('as-sourcemap-abort-v8'));
    expect(frames[0].locations).toMatchObject([{ function: 'pattern/Pattern#check', line: 10, column: 5 }]);
  });
});

describe('symbol files', () => {
  it.each([2, 3])('DWARF %i', async (version) => {
    expect(places(await decode(CRASHER_TRACE, fixture('symbols', `crasher-dwarf${version}.wasm`)))).toEqual(
      CRASHER_STACK.slice(0, 2),
    );
  });

  it.each(['zlib.elf', 'zlib-gnu.elf', 'zstd.elf', 'motor.debug', 'stripped.elf'])('%s', async (name) => {
    expectFrames(await decode(textOfCase(ARM), fixture('symbols', name)), ARM);
  });

  it('follows external_debug_info to a file with no code, unless that is from another build', async () => {
    const folder = tempFolder();
    const [own, other] = [2, 3].map(
      (version) => new WasmModule(readFileSync(fixture('symbols', `crasher-dwarf${version}.wasm`))),
    );
    const path = join(folder, 'app.wasm');
    writeFileSync(
      path,
      Buffer.concat([stripDebugSections(own), customSection('external_debug_info', encodeName('app.debug.wasm'))]),
    );
    const decodeWith = ({ sections, bytes }) => {
      const custom = sections
        .filter(({ kind }) => kind === 'custom')
        .map(({ header, end }) => bytes.subarray(header, end));
      writeFileSync(join(folder, 'app.debug.wasm'), Buffer.concat([Uint8Array.from(WASM_HEADER), ...custom]));
      return decode(CRASHER_TRACE, path);
    };
    expect(places(await decodeWith(own))).toEqual(CRASHER_STACK.slice(0, 2));
    const stale = await decodeWith(other);
    expect([linesOf(stale), stale.warnings.join()]).toEqual([
      [null, null],
      expect.stringContaining('from another build'),
    ]);
  });

  it('names an ELF file that is cut short, and one of the wrong kind for the trace', async () => {
    expect(() => symbolsAt(tempFile('a.elf', readFileSync(buildOf(ARM)).subarray(0, 3000)))).toThrow(
      /a.elf is not a valid ELF file: it is cut short/,
    );
    expect((await decode(CRASHER_TRACE, buildOf(ARM))).warnings[0]).toContain("needs the applet's .wasm");
    expect((await decode(textOfCase(ARM), buildOf('c-O0-dwarf4-wamr'))).warnings[0]).toContain(
      "needs the firmware's ELF",
    );
  });
});

describe('a native fault', () => {
  const hash = createHash('sha256')
    .update(readFileSync(buildOf(ESP)))
    .digest('hex');
  const withHash = (prefix) => textOfCase(ESP).replace('Rebooting', `ELF file SHA256: ${prefix}\nRebooting`);

  it.each([
    [
      'a link register that follows no call',
      textOfCase(ARM).replace('0x0800002d', '0x08000023'),
      ARM,
      [null, null],
      /from another build/,
    ],
    ['addresses elsewhere', textOfCase(`${ARM}-flash-at-zero`), ARM, [null, null], /No address is in this build/],
    ['another processor', textOfCase(ESP), ARM, [null, null, null, null], /another kind of processor/],
    ['another hash', withHash('0123456789abcdef'), ESP, [null, null, null, null], /SHA-256 starts with 0123/],
    ['its own hash', withHash(hash.slice(0, 9)), ESP, [7, 8, 17, 22], /^$/],
    [
      'a return from an exception',
      textOfCase(ARM).replace('0x0800002d', '0xfffffffd'),
      ARM,
      [7, null],
      /Not in this build's code: #1/,
    ],
    [
      'a stale link register',
      textOfCase(ARM).replace('0x08000064', '0x0800002c'),
      ARM,
      [expect.any(Number), 7],
      /last call that the faulting function made/,
    ],
    ['an imprecise bus error', textOfCase(ARM).replace('Precise', 'Imprecise'), ARM, [7, 7], /already past/],
    ['a dead function', textOfCase(`${ARM}-flash-at-zero`), `${ARM}-flash-at-zero`, [7, 7], /dead function/],
    ['no backtrace', textOfCase(ESP).replace(/Backtrace.*/, ''), ESP, [7, 8], /FRAME_POINTER/],
    [
      'a false frame from a scan',
      sample('zephyr-riscv.txt').replaceAll('fp:', 'sp:').replace('4200005c', '42000050'),
      ESP,
      [7, 8, null, 22],
      /no frame at all: #2/,
    ],
  ])('with %s', async (_, text, build, lines, warning) => {
    const decoded = await decode(text, buildOf(build));
    expect([linesOf(decoded), decoded.warnings.join()]).toEqual([lines, expect.stringMatching(warning)]);
  });

  it('reads an Xtensa dump for two cores', async () => {
    const core = (pc) =>
      `Core  0 register dump:\nPC      : 0x${pc}  PS      : 0x00060030\n\nBacktrace: 0x${pc}:0x3ffb5030 0x400d0802:0x3ffb5050 |<-CORRUPTED\n\n`;
    const text = `Guru Meditation Error: Core  0 panic'ed (LoadProhibited). Exception was unhandled.\n${core('400e14ed')}${core('400e2000')}`;
    expect(await scanTraces([Buffer.from(text)], '')).toMatchObject([
      {
        machine: 'xtensa',
        exception: 'LoadProhibited',
        frames: [{ address: 0x400e14ed }, { address: 0x400d0802 }],
        notes: [expect.stringContaining('corrupted')],
      },
      { machine: 'xtensa', frames: [{ address: 0x400e2000 }, {}] },
    ]);
  });

  it.each([
    ['arm', 'fff7feff', 0x1005, { target: 0x1000 }],
    ['arm', '00bf9847', 0x1005, { target: null }],
    ['arm', '00bf00bf', 0x1005, null],
    ['riscv', 'eff01fff', 0x1004, { target: 0xff0 }],
    ['riscv', '01002120', 0x1004, { target: 0x100a }],
    ['riscv', '01008280', 0x1004, null],
    ['xtensa', '00650000', 0x1003, { target: 0x1008 }],
    ['xtensa', '00e00800', 0x1003, { target: null }],
  ])('on %s, %s is a call or not', (machine, bytes, returnAddress, call) => {
    expect(callBefore({ machine, codeAt: () => Buffer.from(bytes, 'hex') }, returnAddress)).toEqual(call);
  });
});
