import { deviceFunctionFor, deviceGlobalFor, IMPORTS } from '../../../protocols/wamr/abi.ts';
import type { Import, WasmModule } from '../../../wasm/module.ts';
import { compile } from '../../../wasm/open.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { BestFitHeap, type Heap } from '../../memory/heap.ts';
import { Trap } from '../../scheduler/faults.ts';
import { type Adapted, adaptModule, MEMORY_IMPORT, START_EXPORT } from './adapt.ts';
import type { Applet } from './applet.ts';
import type { HostFunction } from './imports/group.ts';
import { hostFunctions } from './imports/index.ts';
import { guestAllocatorOf, type Layout, planLayout } from './layout.ts';

export type GuestFunction = (...values: number[]) => number;

const CONSTRUCTORS = [START_EXPORT, '__post_instantiate', '__wasm_call_ctors'];

/** A module linked against the device's functions, with its memory and heap. Making one runs none of its code. */
export class Instance {
  readonly memory: GuestMemory;
  readonly heap: Heap;
  readonly adapted: Adapted;
  private readonly exports: WebAssembly.Exports;

  constructor(
    private readonly module: WasmModule,
    private readonly applet: Applet,
  ) {
    const layout = planLayout(module, applet.settings.heap, applet.device.board.settings.memoryLimitBytes);
    const memory = new WebAssembly.Memory({ initial: layout.initialPages, maximum: layout.maximumPages });
    this.memory = new GuestMemory(memory, layout.end);
    this.heap = this.warningWhenFull(this.createHeap(layout));
    this.adapted = adaptModule(module, layout);
    this.exports = new WebAssembly.Instance(compile(this.adapted.bytes), this.link()).exports;
  }

  exported(name: string | undefined): GuestFunction | undefined {
    const value = name && this.exports[name];
    return typeof value === 'function' ? (value as GuestFunction) : undefined;
  }

  construct(): void {
    for (const name of CONSTRUCTORS) this.exported(name)?.();
  }

  private createHeap({ heap }: Layout): Heap {
    const { memory } = this;
    if (heap) return new BestFitHeap(heap, (to, from, length) => memory.write(to, memory.bytes(from, length)));
    const { allocate, pin, free } = guestAllocatorOf(this.module) ?? {};
    return {
      allocate: (size) => {
        const address = this.exported(allocate)?.(size, 0) ?? 0;
        return (address && (this.exported(pin)?.(address) ?? address)) >>> 0;
      },
      free: (address) => void this.exported(free)?.(address),
      reallocate: () => 0,
    };
  }

  private warningWhenFull(heap: Heap): Heap {
    return {
      allocate: (size) => {
        const address = heap.allocate(size);
        if (address === 0) this.applet.device.board.console.line(`warning: allocate ${size} bytes memory failed`);
        return address;
      },
      free: (address) => heap.free(address),
      reallocate: (address, size) => heap.reallocate(address, size),
    };
  }

  private link(): WebAssembly.Imports {
    const { applet, memory, heap } = this;
    const functions = hostFunctions({ applet, memory, heap, board: applet.device.board });
    const { supervisor } = applet.device.board;
    const bind = (entry: Import): HostFunction => {
      const name = deviceFunctionFor(entry);
      // As on a real device, an import that does not link is an error only when it is called.
      if (!name || IMPORTS[name] !== entry.type) {
        return () => {
          throw new Trap(`failed to call unlinked import function (${entry.module}, ${entry.name})`);
        };
      }
      const run = functions[name];
      return (a, b, c, d) => {
        supervisor.hostCall();
        return run(a >>> 0, b >>> 0, c >>> 0, d >>> 0);
      };
    };
    // Names come from the module, so one may be `__proto__`.
    const imports: Record<string, WebAssembly.ModuleImports> = Object.create(null);
    const provide = ({ module, name }: Pick<Import, 'module' | 'name'>, value: WebAssembly.ImportValue): void => {
      imports[module] ??= Object.create(null);
      (imports[module] as WebAssembly.ModuleImports)[name] = value;
    };
    for (const entry of this.module.imports()) provide(entry, deviceGlobalFor(entry) ?? bind(entry));
    provide(MEMORY_IMPORT, memory.memory);
    return imports;
  }
}
