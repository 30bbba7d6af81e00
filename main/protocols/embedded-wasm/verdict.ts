/** Whether a module suits an embedded-wasm device. */
import { type Finding, finding } from '../../../shared/model/applets.ts';
import type { Import, WasmModule } from '../../wasm/module.ts';
import { ENTRY, isWasi, peripheralType } from './abi.ts';

function listed(imports: Import[]): string {
  return imports.map(({ module, name }) => `${module}.${name}`).join(', ');
}

export function* judgeModule(module: WasmModule): Generator<Finding> {
  if (!module.exported(ENTRY, 'function'))
    yield finding('blocker', 'missing-export', `It does not export ${ENTRY}.`, 'Build it as a WASI command.');
  const unlinkable = module.imports().filter(({ kind }) => kind !== 'function' && kind !== 'memory');
  if (unlinkable.length > 0) {
    const message = `It imports ${listed(unlinkable)}, which the device cannot provide.`;
    yield finding('blocker', 'unlinkable-import', message, 'Link it as a static module.');
  }
  const unknown = module.importedFunctions().filter((entry) => !isWasi(entry) && !peripheralType(entry));
  if (unknown.length > 0) {
    const hint = unknown.some(({ name }) => name === 'abort')
      ? 'With AssemblyScript, use @assemblyscript/wasi-shim.'
      : 'Remove the calls, or add them with an extension.';
    yield finding('warning', 'unknown-import', `embedded-wasm has no ${listed(unknown)}. A call to one traps.`, hint);
  }
  for (const entry of module.importedFunctions()) {
    const expected = peripheralType(entry);
    if (!expected || expected === entry.type) continue;
    const message = `It imports ${listed([entry])} as ${entry.type}, but the device has ${expected}. A call to it traps.`;
    yield finding('warning', 'import-signature', message, 'Correct its declaration.');
  }
}
