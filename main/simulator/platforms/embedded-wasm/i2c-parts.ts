import { hex, plural } from '../../../../shared/units.ts';
import type { Clock } from '../../scheduler/clock.ts';

/** Something on the I2C bus. Each exchange says what the part made of it. */
export interface I2cPart {
  /** Whether it acknowledges its address now. */
  isReady(): boolean;
  write(bytes: Uint8Array): string;
  read(into: Uint8Array): string;
}

const REGISTER_NAMES = ['reading', 'configuration', 'low limit', 'high limit'];
const TEMPERATURE = 0;
const CONFIGURATION = 1;
const STEPS_PER_DEGREE = 16;

/** Registers as a TMP102 has them, in its 12-bit mode. */
export class TemperatureSensor implements I2cPart {
  private readonly registers = [0, 0x60a0, 0x4b00, 0x5000];
  private pointer = TEMPERATURE;

  constructor(private readonly measure: () => number) {}

  isReady(): boolean {
    return true;
  }

  write(bytes: Uint8Array): string {
    const [pointer, high, low = 0] = bytes;
    if (pointer === undefined) return '';
    this.pointer = pointer % this.registers.length;
    if (high === undefined || this.pointer === TEMPERATURE) return `select ${REGISTER_NAMES[this.pointer]}`;
    this.registers[this.pointer] = (high << 8) | low;
    return `set ${this.describe()}`;
  }

  read(into: Uint8Array): string {
    if (this.pointer === TEMPERATURE) {
      const steps = Math.max(-2048, Math.min(2047, Math.round(this.measure() * STEPS_PER_DEGREE)));
      this.registers[TEMPERATURE] = (steps << 4) & 0xffff;
    }
    const value = this.registers[this.pointer] as number;
    for (const index of into.keys()) into[index] = index % 2 ? value : value >> 8;
    return this.describe();
  }

  private describe(): string {
    const value = this.registers[this.pointer] as number;
    // A temperature is signed, and in the top 12 of the register's 16 bits.
    const steps = (value << 16) >> 20;
    const shown = this.pointer === CONFIGURATION ? hex(value, 4) : `${steps / STEPS_PER_DEGREE} °C`;
    return `${REGISTER_NAMES[this.pointer]} ${shown}`;
  }
}

const EEPROM_BYTES = 256;
const PAGE_BYTES = 8;
const WRITE_MICROSECONDS = 5000;

/** As a 24C02: a write wraps within its page, and the part is deaf while it lasts. */
export class Eeprom implements I2cPart {
  readonly contents = new Uint8Array(EEPROM_BYTES).fill(0xff);
  private pointer = 0;
  private busyUntil = 0;

  constructor(
    saved: Uint8Array,
    private readonly clock: Clock,
    private readonly onChange: () => void,
  ) {
    this.contents.set(saved.subarray(0, EEPROM_BYTES));
  }

  isReady(): boolean {
    return this.clock.now() >= this.busyUntil;
  }

  write([start, ...data]: Uint8Array): string {
    if (start === undefined) return '';
    const inPage = (index: number): number => start - (start % PAGE_BYTES) + ((start + index) % PAGE_BYTES);
    for (const [index, byte] of data.entries()) this.contents[inPage(index)] = byte;
    this.pointer = inPage(data.length);
    if (data.length === 0) return `seek to ${hex(start, 2)}`;
    this.busyUntil = this.clock.now() + WRITE_MICROSECONDS;
    this.onChange();
    const wraps = (start % PAGE_BYTES) + data.length > PAGE_BYTES;
    return `write ${plural(data.length, 'byte')} at ${hex(start, 2)}${wraps ? ', wrapping within the page' : ''}`;
  }

  read(into: Uint8Array): string {
    const start = this.pointer;
    for (const index of into.keys()) into[index] = this.contents[(start + index) % EEPROM_BYTES] as number;
    this.pointer = (start + into.length) % EEPROM_BYTES;
    return `read ${plural(into.length, 'byte')} at ${hex(start, 2)}`;
  }
}
