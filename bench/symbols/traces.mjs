import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

const CODE_SECTION = 10;
const CALL = 0x10;

const CRASH = `Error.stackTraceLimit = Infinity;
const module = new WebAssembly.Module(require('fs').readFileSync(process.argv[1]));
try { new WebAssembly.Instance(module).exports.run(+process.argv[2]); } catch (error) { console.log(error.stack); }`;

function leb(bytes, start) {
  for (let [at, value] = [start, 0]; ; at++) {
    value += (bytes[at] & 127) * 128 ** (at - start);
    if (bytes[at] < 128) return { value, end: at + 1 };
  }
}

const hex = (value) => `0x${value.toString(16).padStart(4, '0')}`;

/** Really traps `depth` calls deep. Writes the stack as WAMR prints it, and as the addresses that LLVM takes. */
export function writeTrace(module, depth) {
  const bytes = readFileSync(module);
  let section = 8;
  for (let size = leb(bytes, 9); bytes[section] !== CODE_SECTION; size = leb(bytes, section + 1))
    section = size.end + size.value;
  const codeStart = leb(bytes, section + 1).end;
  const stack = execFileSync(process.execPath, ['--stack-size=4000', '-e', `{${CRASH}}`, module, String(depth)], {
    maxBuffer: 2 ** 28,
  });
  const frames = [...String(stack).matchAll(/wasm-function\[(\d+)\]:(0x\w+)/g)].map((match) =>
    match.slice(1).map(Number),
  );
  if (frames.length !== depth) throw new Error(`The trap has ${frames.length} frames, not ${depth}.`);
  const end = (offset) => (bytes[offset] === CALL ? leb(bytes, offset + 1).end : offset + 1);
  const lines = frames.map(
    ([index, offset], at) => `#${String(at).padStart(2, '0')}: ${hex(end(offset))} - $f${index}\n`,
  );
  const files = { trace: `${module}.${depth}.trace`, addresses: `${module}.${depth}.addresses` };
  writeFileSync(files.trace, `${lines.join('')}\nException: unreachable\n`);
  writeFileSync(files.addresses, frames.map(([, offset]) => `${hex(offset - codeStart)}\n`).join(''));
  return files;
}
