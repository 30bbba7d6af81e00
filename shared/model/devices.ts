import type { LinkRole } from '../address.ts';
import type { ErrorData } from '../errors.ts';
import type { Platform } from '../platforms/registry.ts';
import type { FirmwareKind } from './firmware.ts';
import type { BoardName } from './wasefire.ts';

/** `idle` means that nothing is using the device, so wasmdock has not tried to reach it. */
export type LinkStatus = 'idle' | 'connecting' | 'online' | 'offline';

export interface LinkInfo {
  role: LinkRole;
  /** Null for a simulated device, whose sockets are private and change at each start. */
  address: string | null;
  status: LinkStatus;
  /** Why the link is offline. */
  problem: ErrorData | null;
}

export interface Device {
  name: string;
  /** Null for a device with no applet link. */
  platform: Platform | null;
  /** How its firmware is updated, if it can be. */
  firmware: FirmwareKind | null;
  simulated: boolean;
  /** Known only for a simulated Wasefire device. */
  board: BoardName | null;
  /** False for one that is listed because it is plugged in. Its name is its address. */
  saved: boolean;
  /** It is no device, but a log that was read from a file or a pipe. */
  opened: boolean;
  /** Null if it has none. */
  console: { takesInput: boolean; hasResetLines: boolean } | null;
  /** That of its first link. */
  status: LinkStatus;
  /** The applet link comes first. */
  links: LinkInfo[];
}

export interface SerialPortInfo {
  path: string;
  manufacturer: string | null;
  serialNumber: string | null;
  vendorId: string | null;
  productId: string | null;
  /** What tells it from every other adapter, as `usb=` in an address takes it. Null if it has no serial number. */
  usb: string | null;
}

/** An embedded-wasm device that has announced itself. */
export interface NetworkDevice {
  name: string;
  host: string;
  port: number;
  protocol: string;
  addresses: string[];
  txt: Record<string, string>;
}

export interface Discovered {
  ports: SerialPortInfo[];
  network: NetworkDevice[];
  problem: ErrorData | null;
}

/** One of `doctor`'s findings. */
export interface Diagnosis {
  subject: string;
  status: 'ok' | 'warning' | 'problem';
  message: string;
  fix: string | null;
  /** `doctor --repair` takes it on. */
  repairable?: boolean;
}

/** What a bug report says of this copy of wasmdock. */
export interface Installation {
  facts: [name: string, value: string][];
  /** The end of `core.log`. */
  bugLog: string;
  /** The user's home folder, which a report leaves out of its paths. */
  userFolder: string;
}
