/** Opens users' files as modules, with errors that name the file. */
import { startsWith } from '../../shared/bytes.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { decodeText } from '../../shared/text.ts';
import { type OnDamage, WasmModule } from './module.ts';
import { FormatError } from './reader.ts';
import { WASM_MAGIC } from './sections.ts';

/** Runs `read`, and reports any damage that it meets as damage to the named file. */
export function reading<T>(fileName: string, read: () => T, what: string = 'module'): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new DockError(
      'malformed-file',
      `${fileName} is not a valid ${what}: ${error.message}.`,
      'Build it again, or copy it again in binary mode.',
      { cause: error },
    );
  }
}

function describeOtherFile(bytes: Uint8Array): [what: string, hint: string] {
  const head = decodeText(bytes.subarray(0, 256)).trimStart();
  if (bytes.length === 0) return ['it is empty', 'Check that the build finished.'];
  if (head.startsWith('\x7fELF')) return ['it is a native ELF file', 'Compile for the wasm32 target.'];
  if (/^(\(module|;;)/.test(head)) return ['it is WebAssembly text', 'Assemble it first, with wat2wasm for example.'];
  if (head.startsWith('version https://git-lfs')) return ['it is a Git LFS pointer', 'Run `git lfs pull`.'];
  return ['it does not start with the WebAssembly signature', 'Choose the .wasm file that your compiler made.'];
}

export function openModule(fileName: string, bytes: Uint8Array, onDamage: OnDamage = 'throw'): WasmModule {
  if (!startsWith(bytes, WASM_MAGIC)) {
    const [what, hint] = describeOtherFile(bytes);
    throw new DockError('malformed-file', `${fileName} is not a WebAssembly module: ${what}.`, hint);
  }
  return reading(fileName, () => new WasmModule(bytes, onDamage));
}

export function compile(bytes: Uint8Array): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>);
  } catch (error) {
    const message = messageOf(error).replace(/^WebAssembly\.Module\(\): /, '');
    const feature =
      /--experimental-wasm-([\w-]+)/.exec(message)?.[1] ??
      (/multiple memories|memory count/i.test(message) ? 'multi-memory' : null);
    if (!feature) throw new FormatError(message);
    throw new DockError(
      'malformed-file',
      `The module uses the ${feature} proposal, which wasmdock cannot check.`,
      'Compile without it. If you did, the file is damaged.',
      { cause: error },
    );
  }
}
