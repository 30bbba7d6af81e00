import type { BoardName, OptionalGroup } from './wasefire.ts';

export const PORT_NAMES = ['uart', 'usb-serial', 'usb-ctap'] as const;
export type PortName = (typeof PORT_NAMES)[number];

export interface Pin {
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

/** What can be seen of a simulated board from outside. */
export interface BoardState {
  board: BoardName;
  leds: boolean[];
  buttons: boolean[];
  pins: Pin[];
  ports: Port[];
  /** Null on a board with no reader. `waiting` is what a touch would be for. */
  fingerprint: { enrolled: number[]; waiting: 'enroll' | 'identify' | 'capture' | null } | null;
  store: { usedWords: number; capacityWords: number; entries: { key: number; hex: string }[] };
  /** The groups that the board has, and those of them that are denied. */
  groups: OptionalGroup[];
  denied: OptionalGroup[];
}
