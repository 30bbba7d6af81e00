/** What a platform can do, as plain data. The core, the CLI and the interface ask this, and never a platform's name. */
import type { FirmwareKind } from '../model/firmware.ts';
import type { Language } from '../model/projects.ts';
import type { AppletKind } from '../model/wasefire.ts';

export type AppletTransport = 'usb' | 'tcp' | 'serial' | 'listen' | 'unix';

export type PrecompiledKind = 'aot' | Exclude<AppletKind, 'wasm'>;

/** The install options that only some platforms take. */
export type InstallSetting = 'heap' | 'timers' | 'watchdogMs' | 'version' | 'board' | 'sideTable' | 'dryRun';

/** The settings that only some simulated devices have. */
export type SimulatorSetting =
  'board' | 'apiVersion' | 'sideTable' | 'deny' | 'wire' | 'sensors' | 'grants' | 'parts' | 'mock' | 'positiveErrors';

export interface SimulatorCapabilities {
  /** A sentence for the dialog that adds a device. */
  description: string;
  settings: readonly SimulatorSetting[];
  /** It has a boot loader, and serves SMP on its console. */
  hasMcuboot: boolean;
  /** Where upstream's client looks when it is given no address. Null if there is no such client. */
  clientAddress: string | null;
}

export interface Capabilities {
  /** The name as people write it. */
  title: string;
  article: 'a' | 'an';
  /** Each gives an address scheme, `NAME+TRANSPORT://`. With none, only a simulated device can be managed. */
  transports: readonly AppletTransport[];
  /** The applet link and the console can be on one port. */
  sharesPortWithConsole: boolean;
  /** Without a console, nothing tells that an applet has crashed. */
  needsConsoleForCrashes: boolean;
  /** If not, an install replaces the one that is there. */
  holdsSeveralApplets: boolean;
  /** Asked, a device tells whether an applet still runs. It never says so unasked, so it is polled. */
  reportsAppletStatus: boolean;
  /** It can restart an applet that wasmdock has no copy of. */
  restartsInPlace: boolean;
  /** How a request reaches an applet: by a URL that it registered, as bare bytes, or not at all. */
  requests: 'url' | 'bytes' | 'none';
  hasEvents: boolean;
  /** An installed applet can be saved as a bundle for upstream's tools. */
  hasBundles: boolean;
  /** `applet simulate` can run a device's applet again on the simulator, to find where it crashed. */
  replaysOnSimulator: boolean;
  /** It answers `wasmdock platform`: its information, a reboot, a lock and so on. */
  hasPlatformCommands: boolean;
  /** How its firmware is updated over the applet link. Null if it is not. */
  firmware: FirmwareKind | null;
  /** What an applet's file may end in. */
  appletExtensions: readonly string[];
  precompiledKinds: readonly PrecompiledKind[];
  installSettings: readonly InstallSetting[];
  /** Those that `wasmdock new` has a project for. */
  languages: readonly Language[];
  simulator: SimulatorCapabilities;
}
