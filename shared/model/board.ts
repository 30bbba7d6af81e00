import { spacedHex } from '../bytes.ts';
import type { BoardName, OptionalGroup } from './wasefire.ts';

export const PORT_NAMES = ['uart', 'usb-serial', 'usb-ctap'] as const;
export type PortName = (typeof PORT_NAMES)[number];

/** embedded-wasm names a pin by its port too. */
export const GPIO_PORTS = 8;
export const PINS_PER_PORT = 32;

/** Of device time to real time. */
export const SPEEDS = { min: 0.01, max: 1000 } as const;

export const WIDGET_SCREEN = { width: 320, height: 240 } as const;

export function pinName(index: number): string {
  return index < PINS_PER_PORT ? String(index) : `${Math.floor(index / PINS_PER_PORT)}.${index % PINS_PER_PORT}`;
}

export interface Pin {
  index: number;
  input: 'off' | 'floating' | 'pull-down' | 'pull-up';
  output: 'off' | 'open-drain' | 'open-source' | 'push-pull';
  /** What it would read. Null while nothing drives or pulls it. */
  level: boolean | null;
  /** What the user drives it to. */
  driven: boolean | null;
  /** Wired pins are all connected to each other. */
  wired: boolean;
}

export interface Port {
  name: PortName;
  /** The latest bytes that the applet wrote, in hex, and how many it has written in all. */
  output: string;
  written: number;
  /** Bytes sent to it that it has not read. */
  unread: number;
}

export interface Sensor {
  name: string;
  /** As it was set up, as in `sine:10..30:5s`. */
  source: string;
  /** The latest reading, by attribute. */
  values: Record<string, number>;
  /** Only for a slider. */
  range: [min: number, max: number] | null;
  /** A value has been set, which its source no longer changes. */
  isSet: boolean;
}

export interface Connection {
  handle: number;
  applet: string;
  /** As a grant, as in `tcp:127.0.0.1:7777`. */
  to: string;
  sent: number;
  received: number;
}

/** Its place is on the screen, and not in its parent. */
export interface Widget {
  id: number;
  kind: 'button' | 'label' | 'list' | 'checkbox';
  x: number;
  y: number;
  width: number;
  height: number;
  text: string;
  pressed: boolean;
  checked: boolean;
  inactive: boolean;
  /** Drawn over it, and cut to it. */
  children: Widget[];
}

export function everyWidget(widgets: readonly Widget[]): Widget[] {
  return widgets.flatMap((widget) => [widget, ...everyWidget(widget.children)]);
}

export interface Pixels {
  width: number;
  height: number;
  /** Red, green, blue and alpha, row by row. */
  rgba: Uint8Array;
}

/** One call of a program to a bus. */
export interface Transfer {
  number: number;
  time: number;
  /** As in `i2c 0x48`. */
  target: string;
  /** In hex. */
  sent: string;
  received: string;
  /** What the part made of it, or why it failed. */
  meaning: string;
  ok: boolean;
}

export const LEVELS = { float: null, low: false, high: true };

export function levelName(level: boolean | null): keyof typeof LEVELS {
  return level === null ? 'float' : level ? 'high' : 'low';
}

export function describeTransfer({ sent, received, meaning }: Omit<Transfer, 'number' | 'time'>): string {
  const bytes = [sent && `> ${spacedHex(sent)}`, received && `< ${spacedHex(received)}`].filter(Boolean).join(' ');
  return [bytes, meaning && (bytes ? `(${meaning})` : meaning)].filter(Boolean).join(' ');
}

/** What can be seen of a simulated board from outside. What it does not have is empty or null. */
export interface BoardState {
  board: BoardName | null;
  clock: { paused: boolean; speed: number };
  leds: boolean[];
  buttons: boolean[];
  pins: Pin[];
  ports: Port[];
  /** `waiting` is what a touch would be for. */
  fingerprint: { enrolled: number[]; waiting: 'enroll' | 'identify' | 'capture' | null } | null;
  store: { usedWords: number; capacityWords: number; entries: { key: number; hex: string }[] } | null;
  /** The groups that the board has, and those of them that are denied. */
  groups: OptionalGroup[];
  denied: OptionalGroup[];
  sensors: Sensor[];
  connections: Connection[] | null;
  widgets: Widget[] | null;
  /** An extension's display. `frame` changes when its pixels do. */
  screen: { width: number; height: number; frame: number } | null;
  /** The latest traffic, oldest first. */
  bus: { parts: string[]; traffic: Transfer[] } | null;
  mock: { name: string; used: number; total: number; failure: string | null } | null;
  /** Of an embedded-wasm program that has exited. */
  exitCode: number | null;
}
