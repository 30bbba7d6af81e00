/** As much of WASI as a program with no files needs. */
import { toUtf8 } from '../../../../../shared/bytes.ts';
import type { Guest } from '../../../loader/guest.ts';

type WasiFunction = (a: number, b: number, c: number, d: number) => number;

export const WasiErrno = { success: 0, badFile: 8, invalid: 28, notImplemented: 52 } as const;

const STDIN = 0;
const STDOUT = 1;
const STDERR = 2;
const CHARACTER_DEVICE = 2;
const WALL_CLOCK = 0;
const LAST_CLOCK = 3;
const SUBSCRIPTION_BYTES = 48;
const EVENT_BYTES = 32;

/** Offsets in WASI's `subscription` and `event`. Both start with the caller's own data. */
const SUBSCRIPTION_FIELDS = { type: 8, clock: 16, timeout: 24, flags: 40 };
const EVENT_FIELDS = { type: 10 };
const USER_DATA_BYTES = 8;
const CLOCK_EVENT = 0;
const ABSOLUTE_TIME = 1;
/** The wall clock starts here on the virtual clock, where a run must not depend on the day. */
const VIRTUAL_EPOCH_MS = Date.UTC(2026, 0, 1);

/** How the timeline shows those that say more than numbers. */
export const WASI_FORMS: Record<string, string> = {
  fd_write: '(fd, data:descriptor, pieces, written:address)',
  proc_exit: '(code)',
  random_get: '(to:address, length)',
  poll_oneoff: '(subscriptions:address, events:address, count, ready:address)',
  clock_time_get: '(clock, precision, result:address)',
};

/** The program that is calling. */
export interface WasiProcess {
  readonly guest: Guest;
  print(fd: number, text: string): void;
  sleepUntil(time: number): void;
  exit(code: number): never;
}

export function wasiImports(program: WasiProcess): Record<string, WasiFunction> {
  const { memory, board, name } = program.guest;
  const { clock } = board.scheduler;
  const epochMicroseconds =
    board.settings.clock === 'virtual' ? 1000 * VIRTUAL_EPOCH_MS : 1000 * Date.now() - clock.now();
  const startOf = (id: number): number => (id === WALL_CLOCK ? epochMicroseconds : 0);
  const setU32 = (address: number, value: number): number => {
    memory.bytes(address, 4).writeUint32LE(value);
    return WasiErrno.success;
  };
  const setU64 = (address: number, value: bigint): number => {
    memory.bytes(address, 8).writeBigUint64LE(value);
    return WasiErrno.success;
  };
  const argument = toUtf8(`${name}\0`);

  /** When a subscription is due, in device time. One for a file is due at once. */
  const dueTime = (subscription: Buffer): number => {
    if (subscription[SUBSCRIPTION_FIELDS.type] !== CLOCK_EVENT) return 0;
    const nanoseconds = subscription.readBigUint64LE(SUBSCRIPTION_FIELDS.timeout);
    const microseconds = Number((nanoseconds + 999n) / 1000n);
    const isAbsolute = (subscription.readUint16LE(SUBSCRIPTION_FIELDS.flags) & ABSOLUTE_TIME) !== 0;
    if (!isAbsolute) return clock.now() + microseconds;
    return microseconds - startOf(subscription.readUint32LE(SUBSCRIPTION_FIELDS.clock));
  };

  return {
    fd_write(fd, pieces, count, written) {
      if (fd !== STDOUT && fd !== STDERR) return WasiErrno.badFile;
      const list = memory.bytes(pieces, 8 * count);
      let total = 0;
      for (let at = 0; at < list.length; at += 8) {
        const bytes = memory.bytes(list.readUint32LE(at), list.readUint32LE(at + 4));
        program.print(fd, bytes.toString('latin1'));
        total += bytes.length;
      }
      return setU32(written, total >>> 0);
    },
    fd_read: (fd, _pieces, _count, read) => (fd === STDIN ? setU32(read, 0) : WasiErrno.badFile),
    // A C library buffers whole blocks unless it is told that this is a terminal.
    fd_fdstat_get(fd, result) {
      if (fd > STDERR) return WasiErrno.badFile;
      memory.bytes(result, 24).fill(0)[0] = CHARACTER_DEVICE;
      return WasiErrno.success;
    },
    fd_prestat_get: () => WasiErrno.badFile,
    proc_exit: (code) => program.exit(code),
    sched_yield: () => WasiErrno.success,

    environ_sizes_get(count, size) {
      setU32(count, 0);
      return setU32(size, 0);
    },
    environ_get: () => WasiErrno.success,
    args_sizes_get(count, size) {
      setU32(count, 1);
      return setU32(size, argument.length);
    },
    args_get(pointers, text) {
      memory.write(text, argument);
      return setU32(pointers, text);
    },

    clock_res_get: (id, result) => (id > LAST_CLOCK ? WasiErrno.invalid : setU64(result, 1000n)),
    clock_time_get: (id, _precision, result) =>
      id > LAST_CLOCK ? WasiErrno.invalid : setU64(result, BigInt(startOf(id) + clock.now()) * 1000n),
    random_get(address, length) {
      memory.bytes(address, length).set(board.random.bytes(length));
      return WasiErrno.success;
    },

    poll_oneoff(subscriptions, events, count, ready) {
      if (count === 0) return WasiErrno.invalid;
      const list = Buffer.from(memory.bytes(subscriptions, count * SUBSCRIPTION_BYTES));
      const waits = Array.from({ length: count }, (_, index) => list.subarray(index * SUBSCRIPTION_BYTES)).map(
        (subscription) => ({ subscription, time: dueTime(subscription) }),
      );
      program.sleepUntil(waits.reduce((soonest, { time }) => Math.min(soonest, time), Infinity));
      const due = waits.filter(({ time }) => time <= clock.now());
      due.forEach(({ subscription }, index) => {
        const event = memory.bytes(events + index * EVENT_BYTES, EVENT_BYTES).fill(0);
        subscription.copy(event, 0, 0, USER_DATA_BYTES);
        event[EVENT_FIELDS.type] = subscription[SUBSCRIPTION_FIELDS.type] as number;
      });
      return setU32(ready, due.length);
    },
  };
}
