import { readFileSync } from 'node:fs';
import * as glue from 'gecko-profiler-demangle/index_bg.js';
import { productPath } from '../store/paths.ts';

/** The demangler recurses, and the search for a return type is quadratic. Real names are far shorter. */
const MAX_NAME_LENGTH = 4096;

/** The demangler counts a tag as a name that can be referred back to, and then gives wrong parameters. */
const STANDARD_ABI_TAG = /B(?:5cxx11|7v\d{6}|8[a-z]{2}\d{6})/g;

const LITERAL_SUFFIXES: Record<string, string> = {
  'unsigned int': 'u',
  long: 'l',
  'unsigned long': 'ul',
  'long long': 'll',
  'unsigned long long': 'ull',
};

let compiled: WebAssembly.Module | undefined;
let ready = false;

/** Null if the name is not understood. */
function runDemangler(name: string): string | null {
  if (!ready) {
    compiled ??= new WebAssembly.Module(readFileSync(productPath('dist', 'demangle.wasm')));
    const { exports } = new WebAssembly.Instance(compiled, { './index_bg.js': { ...glue } });
    glue.__wbg_set_wasm(exports);
    (exports.__wbindgen_start as () => void)();
    ready = true;
  }
  try {
    const result = glue.demangle_any(name);
    // What it cannot read comes back as it was, or without its underscore.
    return name.endsWith(result) ? null : result;
  } catch {
    return null;
  }
}

/**
 * The demangler leaves out a function template's return type, which is mangled just before its parameters. Putting a
 * `void` in front of it turns it into the first parameter, where it is printed. The name ends at one of the `E`s.
 */
function returnTypeOf(name: string, demangled: string): string | null {
  if (!demangled.includes('>(')) return null;
  for (const { index } of name.matchAll(/E/g)) {
    const shifted = runDemangler(`${name.slice(0, index + 1)}v${name.slice(index + 1)}`) ?? '';
    let common = 0;
    while (common < demangled.length && shifted[common] === demangled[common]) common++;
    const open = demangled.lastIndexOf('>(', common - 2) + 2;
    const parameters = demangled.slice(open).replace(/^\)/, 'void)');
    if (open > 1 && shifted.endsWith(`, ${parameters}`)) return shifted.slice(open, -parameters.length - 2) || null;
  }
  return null;
}

/** Spells lambdas and literals as LLVM does, so that names agree with those that its linker and tools print. */
function inLlvmStyle(demangled: string): string {
  return demangled
    .replace(/(?<=>) (?=>)/g, '')
    .replace(
      /\(((?:unsigned )?long(?: long)?|unsigned int)\)(-?\d+)/g,
      (_, type, value) => value + LITERAL_SUFFIXES[type],
    )
    .replace(/\{lambda(\([^{}]*\))#(\d+)\}/g, (_, parameters, nth) => `'lambda${nth > 1 ? nth - 2 : ''}'${parameters}`);
}

/** C++ and both Rust manglings. Any other name comes back as it is. */
export function demangle(name: string): string {
  const isMangled = name.charCodeAt(0) === 0x5f && /^_[ZR]/.test(name) && name.length <= MAX_NAME_LENGTH;
  if (!isMangled) return name;
  const isRust = /^_R|17h[0-9a-f]{16}E/.test(name);
  const plain = isRust ? name : name.replace(STANDARD_ABI_TAG, '');
  const demangled = runDemangler(plain);
  if (demangled === null) return name;
  if (isRust) return demangled;
  const returnType = returnTypeOf(plain, demangled);
  return inLlvmStyle(returnType ? `${returnType} ${demangled}` : demangled);
}
