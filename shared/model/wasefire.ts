export const LATEST_API_VERSION = 11;

export const BOARD_NAMES = ['nordic', 'host', 'opentitan'] as const;
export type BoardName = (typeof BOARD_NAMES)[number];
export const DEFAULT_BOARD: BoardName = 'nordic';

/** In the order of their tags. */
export const APPLET_KINDS = ['wasm', 'pulley', 'native'] as const;
export type AppletKind = (typeof APPLET_KINDS)[number];

/** `old` is for firmware from before 2025-09-30, and `none` for firmware from before 2025-04-30. */
export const SIDE_TABLE_FORMATS = ['new', 'old', 'none'] as const;
export type SideTableFormat = (typeof SIDE_TABLE_FORMATS)[number];

/** The groups of the applet API that a board may lack, and that a simulated device can deny. */
// biome-ignore format: a name to a line would fill the screen
export const OPTIONAL_GROUPS = [
  'debug', 'clock', 'rng', 'led', 'button', 'timer', 'gpio', 'uart', 'usb-serial', 'usb-ctap', 'store', 'platform',
  'rpc', 'update', 'vendor', 'hash', 'cbc', 'ccm', 'gcm', 'ec', 'ecdsa', 'ecdh', 'ed25519', 'fingerprint',
] as const;
export type OptionalGroup = (typeof OPTIONAL_GROUPS)[number];
export type ApiGroup = 'scheduling' | OptionalGroup;

export interface FirmwareSide {
  name: string | null;
  /** In hex, with its leading zeros. */
  version: string;
}

/** What a device's API version does not tell is null. */
export interface PlatformInfo {
  apiVersion: number;
  serial: string | null;
  appletKind: AppletKind | null;
  side: 'A' | 'B' | null;
  running: FirmwareSide | null;
  opposite: FirmwareSide | null;
  /** Why there is no opposite side, where the device says. */
  oppositeProblem: string | null;
}

/** The facts as a person reads them, by label. */
export function platformFacts(info: PlatformInfo): [label: string, value: string][] {
  const firmware = ({ name, version }: FirmwareSide): string =>
    [name, version && `version ${version}`].filter(Boolean).join(', ') || 'unnamed';
  const facts = {
    Serial: info.serial === '' ? 'none' : info.serial,
    'API version': String(info.apiVersion),
    'Applet kind': info.appletKind,
    'Running side': info.side,
    Firmware: info.running && firmware(info.running),
    'Other side': info.opposite ? firmware(info.opposite) : info.oppositeProblem,
  };
  return Object.entries(facts).filter((fact): fact is [string, string] => fact[1] !== null);
}

/** Why there is no opposite side, on the host platform and on a build that cannot be updated. */
export const ONE_SIDE = 'the platform has one side';
