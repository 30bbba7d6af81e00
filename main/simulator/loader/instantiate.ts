import type { Import, WasmModule } from '../../wasm/module.ts';
import { MEMORY_IMPORT } from './adapt.ts';

export type GuestFunction = (...values: number[]) => number;

/** Links an adapted module, and returns what finds its exported functions. None of its code runs. */
export function instantiate(
  module: WasmModule,
  compiled: WebAssembly.Module,
  memory: WebAssembly.Memory,
  resolve: (entry: Import) => WebAssembly.ImportValue,
): (name: string | undefined) => GuestFunction | undefined {
  // Names come from the module, so one may be `__proto__`.
  const imports: Record<string, WebAssembly.ModuleImports> = Object.create(null);
  const provide = (entry: Pick<Import, 'module' | 'name'>, value: WebAssembly.ImportValue): void => {
    imports[entry.module] ??= Object.create(null);
    (imports[entry.module] as WebAssembly.ModuleImports)[entry.name] = value;
  };
  for (const entry of module.imports()) provide(entry, resolve(entry));
  provide(MEMORY_IMPORT, memory);
  const { exports } = new WebAssembly.Instance(compiled, imports);
  return (name) => {
    const value = name && exports[name];
    return typeof value === 'function' ? (value as GuestFunction) : undefined;
  };
}
