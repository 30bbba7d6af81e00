import { Errno, type PeripheralCall } from '../../../../protocols/embedded-wasm/abi.ts';
import type { GuestMemory } from '../../../memory/guest-memory.ts';
import type { BusCall, BusReply } from '../engine.ts';

/** Arguments arrive signed. It returns the errno, or 0. */
export type PeripheralFunction = (...values: [number, number, number, number, number, number, number]) => number;

/** Where a call's data comes from and goes: descriptors of what it sends and fills, and a cell for a number. */
interface Pointers {
  from?: number;
  to?: number;
  cell?: number;
}

/** How the timeline shows each call. */
// biome-ignore format: related calls share a line
export const PERIPHERAL_FORMS: Record<PeripheralCall, string> = {
  'i2c.init': '(port, baud, sda, scl, handle:address)', 'i2c.deinit': '(handle)',
  'i2c.write': '(handle, addr:address, data:descriptor)', 'i2c.read': '(handle, addr:address, to:address)',
  'i2c.write_read': '(handle, addr:address, data:descriptor, to:address)',
  'spi.init': '(port, baud, mosi, miso, sck, cs, handle:address)', 'spi.deinit': '(handle)',
  'spi.write': '(handle, data:descriptor)', 'spi.read': '(handle, to:address)',
  'spi.transfer': '(handle, to:address, data:descriptor)', 'spi.transfer_inplace': '(handle, data:descriptor)',
  'spi.exec': '(handle, ops:address, count)',
  'uart.init': '(port, baud, tx, rx, handle:address)', 'uart.deinit': '(handle)',
  'uart.write': '(handle, flags, data:descriptor)', 'uart.read': '(handle, flags, to:address)',
  'gpio.init': '(port, pin, output, handle:address)', 'gpio.deinit': '(handle)',
  'gpio.set': '(handle, level)', 'gpio.get': '(handle, level:address)',
  'device.spi': '(to:address)', 'device.i2c': '(to:address)',
  'device.gpio_in': '(to:address)', 'device.gpio_out': '(to:address)',
};

export function peripheralImports(
  memory: GuestMemory,
  serve: (call: BusCall) => BusReply,
): Record<PeripheralCall, PeripheralFunction> {
  const described = (descriptor: number): Buffer => {
    const words = memory.bytes(descriptor >>> 0, 8);
    return memory.bytes(words.readUint32LE(0), words.readUint32LE(4));
  };
  const call = (
    bus: BusCall['bus'],
    verb: BusCall['verb'],
    fields: BusCall['fields'],
    { from, to, cell }: Pointers = {},
  ): number => {
    const into = to === undefined ? undefined : described(to);
    const result = cell === undefined ? undefined : memory.bytes(cell >>> 0, 4);
    const sent = from === undefined ? undefined : new Uint8Array(described(from));
    const {
      errno,
      value = 0,
      received = [],
    } = serve({ bus, verb, fields, ...(sent && { sent }), ...(into && { wanted: into.length }) });
    if (errno !== undefined) return errno;
    into?.set(received);
    result?.writeInt32LE(value);
    return 0;
  };
  // Upstream declares these, but none of its runtimes has them.
  const unsupported = (): number => Errno.unsupported;
  return {
    'i2c.init': (port, baud, sda, scl, cell) => call('i2c', 'init', { port, baud, sda, scl }, { cell }),
    'i2c.deinit': (handle) => call('i2c', 'deinit', { handle }),
    'i2c.write': (handle, addr, from) => call('i2c', 'write', { handle, addr: addr & 0xffff }, { from }),
    'i2c.read': (handle, addr, to) => call('i2c', 'read', { handle, addr: addr & 0xffff }, { to }),
    'i2c.write_read': (handle, addr, from, to) =>
      call('i2c', 'write_read', { handle, addr: addr & 0xffff }, { from, to }),

    'spi.init': (port, baud, mosi, miso, sck, cs, cell) =>
      call('spi', 'init', { port, baud, mosi, miso, sck, cs }, { cell }),
    'spi.deinit': (handle) => call('spi', 'deinit', { handle }),
    'spi.write': (handle, from) => call('spi', 'write', { handle }, { from }),
    'spi.read': (handle, to) => call('spi', 'read', { handle }, { to }),
    'spi.transfer': (handle, to, from) => call('spi', 'transfer', { handle }, { from, to }),
    'spi.transfer_inplace': (handle, both) => call('spi', 'transfer', { handle }, { from: both, to: both }),
    'spi.exec': unsupported,

    'uart.init': (port, baud, tx, rx, cell) => call('uart', 'init', { port, baud, tx, rx }, { cell }),
    'uart.deinit': (handle) => call('uart', 'deinit', { handle }),
    'uart.write': (handle, flags, from) => call('uart', 'write', { handle, flags }, { from }),
    'uart.read': (handle, flags, to) => call('uart', 'read', { handle, flags }, { to }),

    'gpio.init': (port, pin, mode, cell) =>
      mode >>> 0 > 1 ? Errno.invalidArgument : call('gpio', 'init', { port, pin, output: mode === 1 }, { cell }),
    'gpio.deinit': (handle) => call('gpio', 'deinit', { handle }),
    'gpio.set': (handle, level) =>
      level >>> 0 > 1 ? Errno.invalidArgument : call('gpio', 'set', { handle, state: level ? 'high' : 'low' }),
    'gpio.get': (handle, cell) => call('gpio', 'get', { handle }, { cell }),

    'device.spi': unsupported,
    'device.i2c': unsupported,
    'device.gpio_in': unsupported,
    'device.gpio_out': unsupported,
  };
}
