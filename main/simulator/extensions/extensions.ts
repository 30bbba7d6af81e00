/** The imports and heaps that users' modules add to a device. docs/extensions.md describes what they are given. */
import { messageOf } from '../../../shared/errors.ts';
import { baseName } from '../../../shared/text.ts';
import { type Import, PAGE_BYTES, type WasmModule } from '../../wasm/module.ts';
import type { BoardConsole } from '../board/console.ts';
import type { Panel } from '../board/panel.ts';
import type { Randomness } from '../board/random.ts';
import { Screen } from '../board/screen.ts';
import type { Sensors } from '../board/sensors.ts';
import type { DeviceSettings } from '../control.ts';
import type { AppletInstance, ImportedFunction } from '../loader/applet-instance.ts';
import type { Allocator } from '../memory/allocator.ts';
import { Trap } from '../scheduler/faults.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';
import { extensionFault, extensionPath, importExtension, lineIn } from './load.ts';
import { Marshal } from './marshal.ts';
import { parseSignature, type Signature } from './signature.ts';

const ALLOCATOR_FUNCTIONS = ['allocate', 'free', 'capacityOf', 'room'] as const;
const NO_HEADER = { bytes: 0, guarded: 0 };

/** An allocator as an extension writes it. The extension API calls `stats` by the name `room`. */
type ExtensionAllocator = Omit<Allocator, 'stats'> & { room: Allocator['stats'] };

/** Those that an extension can reach. */
interface BoardParts {
  settings: DeviceSettings;
  console: BoardConsole;
  scheduler: Scheduler;
  random: Randomness;
  sensors: Sensors;
  panel: Panel;
}

/** An applet, as an extension sees it. */
function appletView(guest: AppletInstance): object {
  const { name, memory, module } = guest;
  const heap = (): NonNullable<AppletInstance['heap']> => {
    if (!guest.heap) throw new Error('this applet has no heap that the host manages');
    return guest.heap;
  };
  return {
    name,
    memory: (address: number, length: number) => memory.bytes(address >>> 0, length >>> 0),
    raw: (address: number, length: number) => memory.unwatched(address >>> 0, length >>> 0),
    memorySize: () => memory.size,
    grow: (pages: number) => memory.grow(pages),
    pageSize: PAGE_BYTES,
    global: (globalName: string) => {
      const exported = module.exported(globalName, 'global');
      if (!exported) return null;
      return module.globals()[exported.index]?.value ?? null;
    },
    malloc: (size: number) => heap().allocate(size >>> 0),
    free: (address: number) => heap().free(address >>> 0),
  };
}

/** What an extension throws traps the applet, with the extension's own line. */
function asTrap<T>(path: string, name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof Trap || error instanceof WebAssembly.RuntimeError) throw error;
    const line = lineIn(path, error);
    throw new Trap(`${name}: ${messageOf(error)} (${baseName(path)}${line ? `:${line}` : ''})`);
  }
}

export class Extensions {
  screen: Screen | null = null;
  private readonly imports = new Map<
    string,
    { path: string; signature: Signature; run(...values: unknown[]): unknown }
  >();
  /** By the import that an applet shows its need of one with. */
  private readonly allocators = new Map<string, { path: string; create(applet: object): ExtensionAllocator }>();
  private readonly callers = new WeakMap<AppletInstance, { marshal: Marshal; view: object }>();

  async load(board: BoardParts): Promise<void> {
    for (const path of (board.settings.extensions ?? []).map(extensionPath)) {
      const setUp = await importExtension(path);
      try {
        await setUp(this.deviceView(board, path));
      } catch (error) {
        throw extensionFault(path, lineIn(path, error), error);
      }
    }
  }

  bringsHeapTo(module: WasmModule): boolean {
    return module.importedFunctions().some(({ name }) => this.allocators.has(name));
  }

  allocatorFor(guest: AppletInstance): Allocator | null {
    const [maker] = guest.module.importedFunctions().flatMap(({ name }) => this.allocators.get(name) ?? []);
    if (!maker) return null;
    const guarded = <T>(work: () => T): T => asTrap(maker.path, 'the allocator', work);
    return guarded(() => {
      const own = maker.create(this.caller(guest).view);
      const missing = ALLOCATOR_FUNCTIONS.find((name) => typeof own?.[name] !== 'function');
      if (missing || !Number.isInteger(own.start)) throw new Error(`it has no ${missing ?? 'start'}`);
      return {
        start: own.start,
        header: { ...NO_HEADER, ...own.header, isWritten: true },
        allocate: (size) => guarded(() => own.allocate(size) >>> 0),
        free: (address) => guarded(() => own.free(address)),
        capacityOf: (address) => guarded(() => own.capacityOf(address)),
        stats: () => guarded(() => own.room()),
      };
    });
  }

  /** Null unless an extension defines the import. It wins over a platform's import of the same name. */
  bind(
    guest: AppletInstance,
    entry: Import,
    beforeCall: (name: string) => void,
  ): { run: ImportedFunction; form: string } | null {
    if (entry.kind !== 'function') return null;
    const defined = this.imports.get(`${entry.module}.${entry.name}`);
    if (!defined) return null;
    const { name, type } = entry;
    const { path, signature } = defined;
    const { marshal, view } = this.caller(guest);
    const run = (...values: (number | bigint)[]): unknown => {
      beforeCall(name);
      if (guest.entered === 'alloc') throw new Trap(`alloc may not call ${name}`);
      if (type !== signature.type)
        throw new Trap(`${name} is imported as ${type}, but ${baseName(path)} has ${signature.type}`);
      return asTrap(path, name, () => marshal.call(signature, values, (decoded) => defined.run(...decoded, view)));
    };
    return { run, form: type === signature.type ? signature.form : '' };
  }

  private caller(guest: AppletInstance): { marshal: Marshal; view: object } {
    const caller = this.callers.get(guest) ?? { marshal: new Marshal(guest), view: appletView(guest) };
    this.callers.set(guest, caller);
    return caller;
  }

  private deviceView({ console, scheduler, random, sensors, panel }: BoardParts, path: string): object {
    const checkFunction = (value: unknown): void => {
      if (typeof value !== 'function') throw new Error('the last argument must be a function');
    };
    return {
      define: (name: string, signature: string, run: () => unknown) => {
        const key = name.includes('.') ? name : `env.${name}`;
        checkFunction(run);
        if (this.imports.has(key)) throw new Error(`${name} is defined already`);
        this.imports.set(key, { path, signature: parseSignature(signature), run });
      },
      allocator: (importName: string, create: () => ExtensionAllocator) => {
        checkFunction(create);
        this.allocators.set(importName, { path, create });
      },
      display: (width: number, height: number) => {
        if (this.screen) throw new Error('the device has a display already');
        const screen = new Screen(width, height, panel);
        this.screen = screen;
        return { paint: screen.paint.bind(screen), readTouch: () => screen.readTouch() };
      },
      log: (text: unknown) => console.line(String(text)),
      now: () => scheduler.clock.now(),
      random: random.bytes,
      sensor: (name: string) => sensors.read(name),
    };
  }
}
