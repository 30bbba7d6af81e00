import type { ApiGroup, BoardName } from '../../../shared/model/wasefire.ts';

export interface BoardProfile {
  leds: number;
  buttons: number;
  timers: number;
  /** How many of those the UART's driver takes, in a firmware that has it. */
  uartTimers: number;
  uarts: number;
  pins: number;
  /** Groups that its stock firmware leaves out. Their imports link, and return `World:NotImplemented`. */
  lacks: ApiGroup[];
  /** Whether it has SHA-384 and P-384. */
  has384: boolean;
  /** Flash is written a page at a time. With no pages, applets and firmware are files, of any size. */
  pageBytes: number;
  appletPages: number;
  firmwarePages: number;
  storeWords: number;
  maxKey: number;
}

/**
 * The interpreter gives an applet one fixed page, unless the firmware was built with more. See `memory_size` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
 */
export const STOCK_MEMORY_BYTES = 65536;

export const BOARDS: Record<BoardName, BoardProfile> = {
  // Upstream's desktop runner.
  host: {
    leds: 1,
    buttons: 1,
    timers: 5,
    uartTimers: 0,
    uarts: 1,
    pins: 0,
    lacks: ['gpio', 'fingerprint', 'update'],
    has384: true,
    pageBytes: 4096,
    appletPages: 0,
    firmwarePages: 0,
    storeWords: 15043,
    maxKey: 4095,
  },
  // The nRF52840 DK, with its optional features built in.
  nordic: {
    leds: 4,
    buttons: 4,
    timers: 3,
    // It times the idle line: https://github.com/google/wasefire/commit/34862ad1
    uartTimers: 1,
    uarts: 1,
    pins: 8,
    lacks: [],
    has384: true,
    pageBytes: 4096,
    appletPages: 66,
    firmwarePages: 84,
    storeWords: 4843,
    maxKey: 4095,
  },
  opentitan: {
    leds: 4,
    buttons: 1,
    timers: 4,
    uartTimers: 0,
    uarts: 0,
    pins: 0,
    lacks: [
      'gpio',
      'uart',
      'usb-serial',
      'usb-ctap',
      'platform',
      'rpc',
      'update',
      'vendor',
      'ccm',
      'gcm',
      'ec',
      'ed25519',
      'fingerprint',
    ],
    has384: false,
    pageBytes: 2048,
    appletPages: 30,
    firmwarePages: 176,
    storeWords: 17015,
    // The board keeps 8 keys for itself: https://github.com/google/wasefire/commit/25ae5ed4
    maxKey: 4087,
  },
};

/** The region's last word holds the applet's length. */
export function appletCapacity({ pageBytes, appletPages }: BoardProfile): number {
  return appletPages > 0 ? pageBytes * appletPages - 4 : Infinity;
}
