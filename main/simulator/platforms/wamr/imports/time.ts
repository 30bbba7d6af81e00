import type { WamrImportContext, WamrImports } from './group.ts';

type Name =
  | `wasm_timer_${'cancel' | 'restart' | 'destroy'}`
  | 'wasm_create_timer'
  | 'wasm_get_sys_tick_ms'
  | 'clock'
  | 'clock_gettime';

export function timeImports({ applet: { timers }, board, memory }: WamrImportContext): WamrImports<Name> {
  const { clock } = board.scheduler;
  return {
    wasm_create_timer: (ms, periodic, start) => timers.create(ms, periodic !== 0, start !== 0),
    wasm_timer_cancel: (id) => timers.cancel(id),
    wasm_timer_restart: (id, ms) => timers.restart(id, ms),
    wasm_timer_destroy: (id) => timers.destroy(id),
    wasm_get_sys_tick_ms: () => Math.floor(clock.now() / 1000),
    clock: () => BigInt(clock.now()) * 1000n,
    clock_gettime(_clockId, result) {
      const timespec = memory.bytes(result, 12);
      const now = clock.now();
      timespec.writeBigInt64LE(BigInt(Math.floor(now / 1e6)));
      timespec.writeInt32LE((now % 1e6) * 1000, 8);
      return 0;
    },
  };
}
