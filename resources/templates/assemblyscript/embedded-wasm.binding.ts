// I2C and GPIO of embedded-wasm, with the console and sleep of WASI.

@external('i2c', 'init') declare function i2cInit(port: i32, baud: i32, sda: i32, scl: i32, handle: usize): i32;
@external('i2c', 'write') declare function i2cWrite(handle: i32, address: i32, out: usize): i32;
@external('i2c', 'write_read') declare function i2cWriteRead(handle: i32, address: i32, out: usize, into: usize): i32;
@external('gpio', 'init') declare function gpioInit(port: i32, pin: i32, isOutput: bool, handle: usize): i32;
@external('gpio', 'set') declare function gpioSet(handle: i32, high: bool): i32;
@external('gpio', 'get') declare function gpioGet(handle: i32, level: usize): i32;
@external('wasi_snapshot_preview1', 'fd_write') declare function fdWrite(fd: i32, pieces: usize, count: i32, written: usize): i32;
@external('wasi_snapshot_preview1', 'poll_oneoff') declare function poll(waits: usize, events: usize, count: i32, ready: usize): i32;

const ANY_PIN = -1;
const RESULT = memory.data(32, 8);
const OUT = memory.data(8, 4);
const INTO = memory.data(8, 4);

/** Calls take the address of an address and a length, and not of the data. */
function describe(cell: usize, address: usize, length: i32): usize {
  store<usize>(cell, address);
  store<i32>(cell + 4, length);
  return cell;
}

function check(status: i32, what: string): void {
  if (status != 0) throw new Error(`${what} failed with ${status}`);
}

export function log(line: string): void {
  const text = String.UTF8.encode(`${line}\n`);
  fdWrite(1, describe(OUT, changetype<usize>(text), text.byteLength), 1, RESULT);
}

export function sleep(ms: u32): void {
  // Its tag is 0 for a clock, and the clock 1 is the monotonic one.
  const wait = memory.data(48, 8);
  store<u32>(wait + 16, 1);
  store<u64>(wait + 24, <u64>ms * 1000000);
  poll(wait, RESULT, 1, OUT);
}

export class I2c {
  private handle: i32;

  constructor(port: i32, baud: i32) {
    check(i2cInit(port, baud, ANY_PIN, ANY_PIN, RESULT), 'opening the I2C bus');
    this.handle = load<i32>(RESULT);
  }

  write(address: i32, bytes: Uint8Array): void {
    check(i2cWrite(this.handle, address, describe(OUT, bytes.dataStart, bytes.length)), 'an I2C write');
  }

  read(address: i32, register: u8, length: i32): Uint8Array {
    const bytes = new Uint8Array(length);
    store<u8>(RESULT, register);
    check(i2cWriteRead(this.handle, address, describe(OUT, RESULT, 1), describe(INTO, bytes.dataStart, length)), 'an I2C read');
    return bytes;
  }
}

export class Pin {
  private handle: i32;

  constructor(port: i32, pin: i32, isOutput: bool) {
    check(gpioInit(port, pin, isOutput, RESULT), 'opening a pin');
    this.handle = load<i32>(RESULT);
  }

  get high(): bool {
    check(gpioGet(this.handle, RESULT), 'reading a pin');
    return load<i32>(RESULT) != 0;
  }

  set high(high: bool) {
    check(gpioSet(this.handle, high), 'setting a pin');
  }
}

/** A failed assertion or a throw comes here. wasmdock joins this line to the crash that follows it. */
export function abort(message: string | null, file: string | null, line: u32, column: u32): void {
  log(`abort: ${message ? message : ''} in ${file ? file : ''}(${line}:${column})`);
  unreachable();
}
