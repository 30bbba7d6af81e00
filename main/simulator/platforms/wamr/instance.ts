import { LIMITS } from '../../../../shared/limits.ts';
import { deviceFunctionFor, deviceGlobalFor, IMPORTS } from '../../../protocols/wamr/abi.ts';
import type { Import, WasmModule } from '../../../wasm/module.ts';
import { type Adapted, adaptModule, START_EXPORT } from '../../loader/adapt.ts';
import { type GuestFunction, instantiate } from '../../loader/instantiate.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { BestFitHeap, type Heap } from '../../memory/heap.ts';
import { Trap } from '../../scheduler/faults.ts';
import type { Applet } from './applet.ts';
import type { HostFunction } from './imports/group.ts';
import { hostFunctions } from './imports/index.ts';
import { guestAllocatorOf, type Layout, planLayout } from './layout.ts';

const CLOCK_IMPORTS = ['wasm_get_sys_tick_ms', 'clock', 'clock_gettime'];
const CONSTRUCTORS = [START_EXPORT, '__post_instantiate', '__wasm_call_ctors'];

/** A module linked against the device's functions, with its memory and heap. Making one runs none of its code. */
export class Instance {
  readonly memory: GuestMemory;
  readonly heap: Heap;
  readonly adapted: Adapted;
  readonly exported: (name: string | undefined) => GuestFunction | undefined;

  constructor(
    private readonly module: WasmModule,
    private readonly applet: Applet,
  ) {
    const layout = planLayout(
      module,
      applet.settings.heap,
      applet.device.board.settings.memoryLimitBytes ?? LIMITS.appletMemoryBytes,
    );
    const memory = new WebAssembly.Memory({ initial: layout.initialPages, maximum: layout.maximumPages });
    this.memory = new GuestMemory(memory, layout.end);
    this.heap = this.warningWhenFull(this.createHeap(layout));
    this.adapted = adaptModule(module, { stack: layout.stack, reportedPages: layout.stretched ? 1 : null });
    const bind = this.binder();
    this.exported = instantiate(module, this.adapted, memory, (entry) => deviceGlobalFor(entry) ?? bind(entry));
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

  private binder(): (entry: Import) => HostFunction {
    const { applet, memory, heap } = this;
    const functions = hostFunctions({ applet, memory, heap, board: applet.device.board });
    const { supervisor } = applet.device.board;
    return (entry) => {
      const name = deviceFunctionFor(entry);
      // As on a real device, an import that does not link is an error only when it is called.
      if (!name || IMPORTS[name] !== entry.type) {
        return () => {
          throw new Trap(`failed to call unlinked import function (${entry.module}, ${entry.name})`);
        };
      }
      const [run, readsClock] = [functions[name], CLOCK_IMPORTS.includes(name)];
      return (a, b, c, d) => {
        supervisor.hostCall(readsClock);
        return run(a >>> 0, b >>> 0, c >>> 0, d >>> 0);
      };
    };
  }
}
