/** The operations that the window, the browser interface and the CLI all call. Their inputs are in `schemas.ts`. */
import type { ErrorData } from './errors.ts';
import type { Applet, Example, Inspection, InstallProgress, InstallResult, WatchEvent } from './model/applets.ts';
import type { BoardState, Pixels } from './model/board.ts';
import type {
  AddedSymbols,
  Crash,
  CrashGroup,
  DecodedTrace,
  KeptBuild,
  Occurrence,
  SourceFile,
} from './model/crashes.ts';
import type { Device, Diagnosis, Discovered, Installation } from './model/devices.ts';
import type {
  ArmedFault,
  FirmwareSlot,
  FirmwareStatus,
  TrustedKey,
  UpdatePlan,
  UpdateProgress,
  UpdateRecord,
  UpdateResult,
} from './model/firmware.ts';
import type { LogCursor, LogPage, LogProgress, LogState } from './model/logs.ts';
import type { AppletResponse, SubscriptionUpdate } from './model/messages.ts';
import type { Project } from './model/projects.ts';
import type { ScenarioResult } from './model/scenarios.ts';
import type {
  CopiedFile,
  CopyProgress,
  ErasePlan,
  EraseResult,
  ResetPlan,
  ResetResult,
  ServiceSurvey,
  ShellResult,
  StatisticsGroup,
  TaskList,
  UploadedFile,
} from './model/smp.ts';
import type { AppletMemory, Timeline } from './model/timeline.ts';
import type { PlatformInfo } from './model/wasefire.ts';
import type { Call, Gives, Streams } from './rpc/contract.ts';
import type { CsvSummary, Inputs, Settings, Simulation, TextFile, Upload } from './schemas.ts';

interface Results {
  'devices.list': Gives<{ devices: Device[] }>;
  'devices.watch': Streams<Device[]>;
  /** Keeps every saved device connected, and its console recorded, until it is cancelled. */
  'devices.keepConnected': Streams<never>;
  /** Lists serial ports without opening them, and if asked, devices on the network. */
  'devices.discover': Streams<Discovered>;
  'devices.add': Gives<Device>;
  /** Replaces a real device's links, and keeps its log and installs. */
  'devices.link': Gives<Device>;
  /** It emits the warnings on its sensors' CSV files, as `devices.configure` does. */
  'devices.simulate': Gives<Device, string>;
  'devices.simulation': Gives<Simulation>;
  /** Changes how a simulated device is set up, which restarts it. It keeps its applets, store and log. */
  'devices.configure': Gives<Device, string>;
  /** What a sensor would make of a CSV file. Nothing is saved. */
  'devices.checkCsv': Gives<CsvSummary>;
  'devices.remove': Gives<{ name: string }>;
  /** Saves simulated devices if this is the interface's first start. */
  'devices.welcome': Gives<null>;

  /** Keeps one device's links open until it is cancelled. It emits once, when it has begun. */
  'devices.hold': Streams<null>;
  /** With `repair`, it first mends the data folder, and the checks are of what is left. */
  doctor: Gives<{ checks: Diagnosis[]; repairs: string[] }>;
  /** What shows without reading every file, and that nothing else would tell the user. */
  'dataFolder.problems': Gives<{ problems: ErrorData[] }>;
  'bugs.installation': Gives<Installation>;
  /** Writes a bug of the page to `core.log`. */
  'bugs.record': Gives<null>;

  'platform.info': Gives<PlatformInfo>;
  /** Ends when the device is back. */
  'platform.reboot': Gives<PlatformInfo>;
  'platform.lock': Gives<{ locked: boolean }>;
  'platform.clearStore': Gives<{ minKey: number }>;
  /** The board's own vendor call. */
  'platform.rpc': Gives<AppletResponse>;

  /** With a null action, it only looks. */
  'board.act': Gives<BoardState>;
  'board.watch': Streams<BoardState>;
  'board.pixels': Gives<Pixels>;
  'board.timeline': Gives<Timeline>;
  'board.memory': Gives<{ applets: AppletMemory[] }>;
  /** Sets a fault for the next update, or with null clears it. With neither, it only looks. */
  'board.fault': Gives<{ fault: ArmedFault | null }>;

  /** What was done to a simulated device since its applets started, and the data files that it names. */
  'scenarios.record': Gives<{ scenario: TextFile; files: TextFile[] }>;
  /** On a fresh device that is set up like this one, with the applets that wasmdock installed on it. */
  'scenarios.run': Gives<{ result: ScenarioResult; junit: string; warnings: string[] }>;

  'firmware.status': Gives<FirmwareStatus>;
  /** Writes nothing, and refuses whatever `firmware.update` would, except for want of `noWayBack`. */
  'firmware.plan': Gives<UpdatePlan>;
  'firmware.update': Gives<UpdateResult, UpdateProgress>;
  'firmware.confirm': Gives<{ slots: FirmwareSlot[] }>;
  /** Forgets the unfinished update. The device is not touched. */
  'firmware.discard': Gives<{ discarded: UpdateRecord | null }>;
  'firmware.example': Gives<Upload>;
  /** Lists the keys that MCUboot images must be signed with, after adding or removing one. */
  /** After an `add`, it also gives the ids that are new, and what the file held that was left out. */
  'firmware.keys': Gives<{ keys: TrustedKey[]; added?: string[]; warnings?: string[] }>;

  /** What a device with an SMP link can do now. */
  'smp.survey': Gives<ServiceSurvey>;
  'smp.planErase': Gives<ErasePlan>;
  'smp.erase': Gives<EraseResult>;
  'smp.planReset': Gives<ResetPlan>;
  /** Emits its plan first, and ends when the device is back. */
  'smp.reset': Gives<ResetResult, ResetPlan>;
  'smp.upload': Gives<UploadedFile, CopyProgress>;
  'smp.download': Gives<CopiedFile & { bytes: Uint8Array }, CopyProgress>;
  'smp.shell': Gives<ShellResult>;
  'smp.tasks': Gives<TaskList>;
  'smp.statistics': Gives<{ groups: StatisticsGroup[] }>;

  'modules.inspect': Gives<Inspection>;
  'modules.examples': Gives<{ examples: Example[] }>;
  'projects.create': Gives<Project>;

  'applets.list': Gives<{ applets: Applet[] }>;
  'applets.install': Gives<InstallResult, InstallProgress>;
  /** Installs a file now, and again each time that it has been rebuilt. */
  'applets.reinstall': Streams<WatchEvent>;
  'applets.uninstall': Gives<{ name: string }>;
  'applets.restart': Gives<Omit<InstallResult, 'report'>, InstallProgress>;
  'applets.request': Gives<AppletResponse>;
  'applets.subscribe': Streams<SubscriptionUpdate>;
  'applets.unsubscribe': Gives<{ key: string }>;
  /** Fires at once, then whenever this core installs or removes an applet, or sees a Wasefire applet's status change. */
  'applets.watch': Streams<null>;

  /** The Wasefire applet that wasmdock installed on a device, as a `.wfb` file. */
  'applets.bundle': Gives<Upload>;
  /** Installs that same build on a simulated device, and gives its crash if it crashes at once. */
  'applets.simulate': Gives<{ device: string; crash: Crash | null }>;

  /** Takes a build folder too, and decodes the crashes that were waiting for them. */
  'symbols.add': Gives<AddedSymbols>;
  'symbols.list': Gives<{ builds: KeptBuild[] }>;

  'logs.read': Gives<LogPage>;
  'logs.print': Gives<LogProgress & { text: string }>;
  /** The same in UTF-8, for a caller that only writes it out. */
  'logs.printBytes': Gives<LogProgress & { bytes: Uint8Array }>;
  /** The place in all the logs that is at one line of one of them. */
  'logs.locate': Gives<LogCursor>;
  /** Opens and records the console. It reports growth and the reader pulls pages, so a slow one holds no memory. */
  'logs.watch': Streams<LogState>;
  /** Makes an empty log to feed a file or a pipe into. It is listed and removed like a device. */
  'logs.open': Gives<Device>;
  /** The same, until it is cancelled or its caller has gone. It emits the name. */
  'logs.lend': Streams<string>;
  /** Records bytes as if the console had printed them. */
  'logs.feed': Gives<null>;

  'console.send': Gives<{ sent: number }>;
  /** Starts a command that has ended once more. */
  'console.open': Gives<null>;
  /** Pulses DTR and RTS. */
  'console.reset': Gives<{ device: string }>;

  'crashes.list': Gives<{ crashes: CrashGroup[] }>;
  /** The latest groups, up to the limit. */
  'crashes.watch': Streams<CrashGroup[]>;
  /** `occurrences` are the latest of the `count` crashes in its group. */
  'crashes.get': Gives<{ crash: Crash; occurrences: Occurrence[]; count: number }>;
  /** Removes a crash's whole group. */
  'crashes.remove': Gives<{ removed: number }>;

  'traces.decode': Gives<{ traces: DecodedTrace[] }>;
  /** One trace of a module that is known by its code. Null if no build with that code is kept. */
  'traces.decodeRun': Gives<DecodedTrace | null>;

  'sources.read': Gives<SourceFile>;
  /** Shows a build's source file in the user's editor. */
  'sources.open': Gives<null>;
  'sources.attach': Gives<null>;
  /** Lists the folders that sources may be read from, after adding or removing one. */
  'sources.folders': Gives<{ folders: string[] }>;

  'settings.get': Gives<Settings>;
  'settings.change': Gives<Settings>;
}

export type Operations = { [Name in keyof Inputs]: Results[Name] & { input: Inputs[Name] } };
export type Api = Call<Operations>;
