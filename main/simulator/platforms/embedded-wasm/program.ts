import { LIMITS } from '../../../../shared/limits.ts';
import type { AppletStatus } from '../../../../shared/model/applets.ts';
import { formatBytes } from '../../../../shared/units.ts';
import { ENTRY, isWasi, type PeripheralCall, peripheralType } from '../../../protocols/embedded-wasm/abi.ts';
import { type Import, PAGE_BYTES, type WasmModule } from '../../../wasm/module.ts';
import type { Board } from '../../board/board.ts';
import { START_EXPORT } from '../../loader/adapt.ts';
import type { ImportedFunction } from '../../loader/applet-instance.ts';
import { Guest } from '../../loader/guest.ts';
import { GuestMemory } from '../../memory/guest-memory.ts';
import { type GuestFault, Trap } from '../../scheduler/faults.ts';
import type { Engine } from './engine.ts';
import { PERIPHERAL_FORMS, type PeripheralFunction, peripheralImports } from './imports/peripherals.ts';
import { WASI_FORMS, WasiErrno, type WasiProcess, wasiImports } from './imports/wasi.ts';
import type { Traffic } from './traffic.ts';

/** Unwinds a program that has ended. */
class Ended extends Error {}

function memoryFor(module: WasmModule, limitBytes: number): GuestMemory {
  const { initial = 0, maximum = null } = module.memory() ?? {};
  const pages = Math.floor(limitBytes / PAGE_BYTES);
  if (initial > pages)
    throw new Error(
      `it needs ${formatBytes(initial * PAGE_BYTES)} of memory, and the simulator's limit is ${formatBytes(limitBytes)}`,
    );
  return new GuestMemory(new WebAssembly.Memory({ initial, maximum: Math.min(maximum ?? pages, pages) }), null);
}

/** One run of a program, from `_start` to its exit. */
export class Program implements WasiProcess {
  readonly guest: Guest;
  status: AppletStatus = 'running';
  exitCode: number | null = null;
  /** By file descriptor: the start of a line that is not finished. */
  private readonly unfinished = new Map<number, string>();
  private lastLine = '';

  constructor(
    private readonly board: Board,
    name: string,
    module: WasmModule,
    { engine, traffic }: { engine: Engine; traffic: Traffic },
  ) {
    const memory = memoryFor(module, board.settings.memoryLimitBytes ?? LIMITS.appletMemoryBytes);
    this.guest = new Guest(board, name, module, memory, { stack: null, reportedPages: null });
    const wasi = wasiImports(this);
    const peripherals = peripheralImports(memory, (call) => {
      const reply = engine.serve(call, (done) => this.waitUntil(done));
      traffic.add(this.guest.track, call, reply);
      return reply;
    });
    this.guest.link({
      resolve: (entry) => {
        const run = this.resolve(entry, wasi, peripherals);
        return (...values) => {
          this.beforeCall();
          return run(...values);
        };
      },
      formOf: (entry) => {
        const call = `${entry.module}.${entry.name}` as PeripheralCall;
        if (peripheralType(entry) === entry.type) return call + PERIPHERAL_FORMS[call];
        return isWasi(entry) && Object.hasOwn(WASI_FORMS, entry.name) ? WASI_FORMS[entry.name] : undefined;
      },
      beforeCall: () => this.beforeCall(),
    });
  }

  /** `then` runs when it has ended, however it does. */
  run(then: () => void): void {
    const { guest, board } = this;
    const live = (): void => {
      board.supervisor.letRunForEver();
      if (this.status !== 'running') return;
      guest.exported(START_EXPORT)?.();
      guest.enter(ENTRY, '', () => guest.exported(ENTRY)?.());
      this.exit(0);
    };
    board.supervisor.call(board.settings.watchdogMs, live, (fault) => {
      this.report(fault);
      then();
    });
  }

  /** It takes effect at the program's next import call. */
  kill(): void {
    if (this.status === 'running') this.status = 'killed';
  }

  /** AssemblyScript's `abort` prints its message and exits, with no trap. */
  exit(code: number): never {
    const hasAborted = code !== 0 && this.lastLine.startsWith('abort: ');
    this.status = hasAborted ? 'aborted' : 'exited';
    this.exitCode = code;
    throw new Ended();
  }

  /** Whole lines go to the console, so that those of two streams do not run into each other. */
  print(fd: number, text: string): void {
    const lines = ((this.unfinished.get(fd) ?? '') + text).split('\n');
    const rest = (lines.at(-1)?.length ?? 0) < LIMITS.logLineBytes ? lines.pop() : '';
    this.unfinished.set(fd, rest ?? '');
    for (const line of lines) this.board.console.write(`${line}\n`);
    this.lastLine = lines.at(-1) ?? this.lastLine;
  }

  sleepUntil(time: number): void {
    const { scheduler } = this.board;
    let hasRung = time <= scheduler.clock.now();
    const alarm = hasRung ? null : scheduler.setAlarm(time, () => (hasRung = true));
    try {
      this.waitUntil(() => hasRung);
    } finally {
      scheduler.cancelAlarm(alarm);
    }
    if (alarm) this.guest.track.mark('timer', 'sleep', 'ended');
  }

  private waitUntil(done: () => boolean): void {
    this.guest.heap?.settle();
    this.board.blocking.waitUntil(() => this.status !== 'running' || done());
    if (this.status !== 'running') throw new Ended();
  }

  /** A program has no events, so while the device is paused each of its calls is a step. */
  private beforeCall(): void {
    const { supervisor, blocking, scheduler } = this.board;
    supervisor.hostCall();
    blocking.yield(() => this.status !== 'running');
    if (scheduler.clockControl.paused || this.status !== 'running')
      this.waitUntil(() => scheduler.clockControl.admit());
  }

  private resolve(
    entry: Import,
    wasi: ReturnType<typeof wasiImports>,
    peripherals: Record<PeripheralCall, PeripheralFunction>,
  ): ImportedFunction {
    const name = `${entry.module}.${entry.name}`;
    if (isWasi(entry)) {
      const run = Object.hasOwn(wasi, entry.name) ? wasi[entry.name] : undefined;
      const unsigned = (value: number | bigint): number => Number(value) >>> 0;
      return (a, b, c, d) => run?.(unsigned(a), unsigned(b), unsigned(c), unsigned(d)) ?? WasiErrno.notImplemented;
    }
    if (peripheralType(entry) !== entry.type) {
      return () => {
        throw new Trap(`the device has no ${name} of the type ${entry.type}`);
      };
    }
    // Upstream's libraries take only a negative status for a failure.
    // https://github.com/embedded-wasm/hal_rs/blob/778bda4e8e52/src/gpio.rs
    const run = peripherals[name as PeripheralCall] as ImportedFunction;
    const sign = this.board.settings.positiveErrors ? 1 : -1;
    return (...values) => (sign * Number(run(...values))) | 0;
  }

  private report(fault: GuestFault | null): void {
    const { guest, board } = this;
    for (const [fd, rest] of this.unfinished) if (rest) this.print(fd, '\n');
    if (this.status === 'running') this.status = 'trapped';
    if (fault && (this.status === 'trapped' || this.status === 'aborted')) {
      const lines = guest.crashLines(fault, this.status === 'aborted' ? 'abort' : undefined);
      board.console.line([...lines, `The program ${this.status}.`].join('\n'));
    } else {
      board.console.routine(
        this.status === 'killed' ? 'The program was stopped.' : `The program exited with code ${this.exitCode}.`,
      );
    }
    guest.unwind(this.status);
    guest.unload(this.status === 'exited');
    board.panel.touch();
  }
}
