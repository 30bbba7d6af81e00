import { LIMITS } from '../../../../shared/limits.ts';
import { deviceFunctionFor, deviceGlobalFor, IMPORTS } from '../../../protocols/wamr/abi.ts';
import type { Import, WasmModule } from '../../../wasm/module.ts';
import { START_EXPORT } from '../../loader/adapt.ts';
import { Guest } from '../../loader/guest.ts';
import type { Heap } from '../../memory/allocator.ts';
import { BestFit } from '../../memory/best-fit.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { Trap } from '../../scheduler/faults.ts';
import type { CallingApplet } from './device.ts';
import { CALL_FORMS } from './imports/forms.ts';
import type { HostFunction } from './imports/group.ts';
import { hostFunctions } from './imports/index.ts';
import { guestAllocatorOf, planLayout } from './layout.ts';

const CLOCK_IMPORTS = ['wasm_get_sys_tick_ms', 'clock', 'clock_gettime'];
const CONSTRUCTORS = [START_EXPORT, '__post_instantiate', '__wasm_call_ctors'];

/** A module linked against the device's functions, with its memory and heap. Making one runs none of its code. */
export class Instance {
  readonly guest: Guest;
  readonly heap: Heap;

  constructor(
    module: WasmModule,
    private readonly applet: CallingApplet,
  ) {
    const { board } = applet.device;
    const limitBytes = board.settings.memoryLimitBytes ?? LIMITS.appletMemoryBytes;
    const layout = planLayout(module, board.extensions.bringsHeapTo(module) ? null : applet.settings.heap, limitBytes);
    const memory = new WebAssembly.Memory({ initial: layout.initialPages, maximum: layout.maximumPages });
    const edits = { stack: layout.stack, reportedPages: layout.stretched ? 1 : null };
    this.guest = new Guest(board, applet.name, module, new GuestMemory(memory, layout.end), edits);
    this.heap = this.createHeap();
    const bind = this.binder();
    this.guest.link(
      {
        resolve: (entry) => deviceGlobalFor(entry) ?? bind(entry),
        formOf(entry) {
          const name = deviceFunctionFor(entry);
          return name && IMPORTS[name] === entry.type ? CALL_FORMS[name] : undefined;
        },
        beforeCall: () => board.supervisor.hostCall(),
      },
      layout.heap && new BestFit(layout.heap),
    );
  }

  construct(): void {
    for (const name of CONSTRUCTORS) this.guest.exported(name)?.();
  }

  /** The one that the host manages, or else the module's own. */
  private createHeap(): Heap {
    const { guest } = this;
    const { allocate, pin, free } = guestAllocatorOf(guest.module) ?? {};
    const own: Heap = {
      allocate(size) {
        const address = guest.exported(allocate)?.(size, 0) ?? 0;
        if (!address) return 0;
        const pinned = guest.exported(pin)?.(address) ?? address;
        return pinned >>> 0;
      },
      free: (address) => void guest.exported(free)?.(address),
      reallocate: () => 0,
    };
    return {
      allocate(size) {
        const address = (guest.heap ?? own).allocate(size);
        if (address === 0) guest.board.console.line(`warning: allocate ${size} bytes memory failed`);
        return address;
      },
      free: (address) => (guest.heap ?? own).free(address),
      reallocate: (address, size) => (guest.heap ?? own).reallocate(address, size),
    };
  }

  private binder(): (entry: Import) => HostFunction {
    const { applet, guest, heap } = this;
    const functions = hostFunctions({ applet, memory: guest.memory, heap, board: guest.board });
    const { supervisor } = guest.board;
    return (entry) => {
      const name = deviceFunctionFor(entry);
      // As on a real device, an import that does not link is an error only when it is called. See
      // `wasm_interp_call_func_native` in
      // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/interpreter/wasm_interp_classic.c
      if (!name || IMPORTS[name] !== entry.type) {
        return () => {
          throw new Trap(`failed to call unlinked import function (${entry.module}, ${entry.name})`);
        };
      }
      const run = functions[name];
      const readsClock = CLOCK_IMPORTS.includes(name);
      return (a, b, c, d) => {
        supervisor.hostCall(readsClock);
        return run(a >>> 0, b >>> 0, c >>> 0, d >>> 0);
      };
    };
  }
}
