/**
 * Linux's `struct termios2` and the requests that go with it, as x86, Arm and RISC-V have them:
 * https://man7.org/linux/man-pages/man2/ioctl_tty.2.html
 * https://github.com/torvalds/linux/blob/0b46ac44f267/include/uapi/asm-generic/termbits.h
 */

export const TCGETS2 = 0x802c542a;
export const TCSETS2 = 0x402c542b;
export const TIOCOUTQ = 0x5411;
export const TIOCMSET = 0x5418;
export const TIOCM_DTR = 0x002;
export const TIOCM_RTS = 0x004;

export const TERMIOS_BYTES = 44;
const OFFSETS = { input: 0, output: 4, control: 8, local: 12, vtime: 22, vmin: 23, inputSpeed: 36, outputSpeed: 40 };

const IGNPAR = 0x004;
const ICRNL = 0x100;
const IXON = 0x400;
const IXOFF = 0x1000;

const CSTOPB = 0x040;
const CREAD = 0x080;
const PARENB = 0x100;
const PARODD = 0x200;
const CLOCAL = 0x800;
const BOTHER = 0x1000;
const CRTSCTS = 0x80000000;

const PARITY_FLAGS = { none: 0, even: PARENB, odd: PARENB | PARODD };
/** The rates that have a code of their own: B50 is 1, and B57600 is `BOTHER` plus 1. */
const SLOW_RATES = [50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
const FAST_RATES = [57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000, 1500000, 2000000];

export interface LineFormat {
  baudRate: number;
  dataBits: number;
  parity: keyof typeof PARITY_FLAGS;
  stopBits: number;
  rtscts: boolean;
  xon: boolean;
  xoff: boolean;
}

/** `BOTHER` alone would do for all, but older programs that read the settings later would see a rate of 0. */
function rateCode(baudRate: number): number {
  if (SLOW_RATES.includes(baudRate)) return SLOW_RATES.indexOf(baudRate) + 1;
  return BOTHER + FAST_RATES.indexOf(baudRate) + 1;
}

export function baudRateIn(termios: Buffer): number {
  return termios.readUint32LE(OFFSETS.outputSpeed);
}

export function turnsReturnsIntoLineFeeds(termios: Buffer): boolean {
  return (termios.readUint32LE(OFFSETS.input) & ICRNL) !== 0;
}

/** No echo and no editing; and no `HUPCL`, so that DTR and RTS stay as they are when the port closes. */
export function rawTermios(current: Buffer, format: LineFormat): Buffer {
  const characterSize = (format.dataBits - 5) << 4;
  const framing = characterSize | PARITY_FLAGS[format.parity] | (format.stopBits === 2 ? CSTOPB : 0);
  const control = CREAD | CLOCAL | framing | rateCode(format.baudRate) | (format.rtscts ? CRTSCTS : 0);
  const termios = Buffer.from(current);
  termios.writeUint32LE(IGNPAR | (format.xon ? IXON : 0) | (format.xoff ? IXOFF : 0), OFFSETS.input);
  termios.writeUint32LE(0, OFFSETS.output);
  termios.writeUint32LE(control >>> 0, OFFSETS.control);
  termios.writeUint32LE(0, OFFSETS.local);
  termios.writeUint8(0, OFFSETS.vtime);
  termios.writeUint8(1, OFFSETS.vmin);
  termios.writeUint32LE(format.baudRate, OFFSETS.inputSpeed);
  termios.writeUint32LE(format.baudRate, OFFSETS.outputSpeed);
  return termios;
}
