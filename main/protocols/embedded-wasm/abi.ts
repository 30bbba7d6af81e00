/** What an embedded-wasm program may import. The verdict and the simulator both go by this. */
import { type Import, takes } from '../../wasm/module.ts';

export const ENTRY = '_start';
export const WASI = 'wasi_snapshot_preview1';

/** The number of parameters of each, by module. All take and return `i32`s. */
export const PERIPHERALS = {
  i2c: { init: 5, deinit: 1, write: 3, read: 3, write_read: 4 },
  spi: { init: 7, deinit: 1, write: 2, read: 2, transfer: 3, transfer_inplace: 2, exec: 3 },
  uart: { init: 5, deinit: 1, write: 3, read: 3 },
  gpio: { init: 4, deinit: 1, set: 2, get: 2 },
  device: { spi: 1, i2c: 1, gpio_in: 1, gpio_out: 1 },
} as const;

export type PeripheralCall = {
  [Module in keyof typeof PERIPHERALS]: `${Module}.${keyof (typeof PERIPHERALS)[Module] & string}`;
}[keyof typeof PERIPHERALS];

const TYPES: ReadonlyMap<string, string> = new Map(
  Object.entries(PERIPHERALS).flatMap(([module, calls]) =>
    Object.entries(calls).map(([name, count]) => [`${module}.${name}`, takes(count, 'i32')] as const),
  ),
);

/** Undefined unless it names a peripheral's call. */
export function peripheralType({ module, name }: Import): string | undefined {
  return TYPES.get(`${module}.${name}`);
}

/** Older toolchains use WASI's earlier name. */
export function isWasi({ module }: Import): boolean {
  return module === WASI || module === 'wasi_unstable';
}

/**
 * The WITX's numbers.
 * https://github.com/embedded-wasm/spec/blob/d4966550199c/witx/common.witx
 */
export const Errno = { invalidArgument: 1, failed: 2, noDevice: 3, unsupported: 5 } as const;
