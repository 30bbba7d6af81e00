/** The input of every operation. The core checks each call against these when it arrives. */
import * as z from 'zod';
import { EDITORS } from './editors.ts';
import { ENCODINGS } from './encodings.ts';
import { LIMITS, MAX_TIMER_MS } from './limits.ts';
import { mcubootSetup } from './mcuboot-schema.ts';
import { PORT_NAMES, SPEEDS } from './model/board.ts';
import { FAULT_KINDS } from './model/firmware.ts';
import { LOG_FORMATS, LOG_LEVELS } from './model/logs.ts';
import { METHODS } from './model/messages.ts';
import { LANGUAGES } from './model/projects.ts';
import { HEAP_CHECKS, TIERS } from './model/simulation.ts';
import { TIMELINE_KINDS } from './model/timeline.ts';
import { TRACE_MODES } from './model/traces.ts';
import { BOARD_NAMES, LATEST_API_VERSION, OPTIONAL_GROUPS, SIDE_TABLE_FORMATS } from './model/wasefire.ts';
import { PLATFORMS, SIMULATED_PLATFORMS } from './platforms/registry.ts';

const nothing = z.object({});
const name = z.string().min(1);
const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'expected bytes');
const count = z.int().nonnegative();
/** The largest SMP packet to send. */
const packetBytes = z.int().min(64).max(65_535);

/** A file on the core's machine, or its contents where there is no path, as in a browser. */
const upload = z.object({ name, bytes });
const file = z.union([z.object({ path: name }), upload]);

/** A name or an address. It may be left out when exactly one device is saved. */
const onDevice = z.object({ device: name.optional() });
const onLink = onDevice.extend({ timeoutMs: z.int().positive().max(MAX_TIMER_MS).optional() });

const moduleFiles = z.object({
  module: file,
  /** The unstripped build, for a stripped or AOT module. */
  symbols: file.optional(),
  /** A source map and source files that came with the module. */
  companions: z.array(upload).optional(),
});

const board = z.enum(BOARD_NAMES);
const sideTable = z.enum(SIDE_TABLE_FORMATS);

// A WAMR device reads only the first nine digits of a number.
const installNumber = count.max(999_999_999);
const installOptions = z.object({
  type: z.string().regex(/^\w+$/).optional(),
  heap: installNumber.optional(),
  timers: installNumber.optional(),
  watchdogMs: installNumber.optional(),
  /** Only a simulated device heeds it. */
  tier: z.enum(TIERS).optional(),
  // The rest are Wasefire's.
  /** In hex. */
  version: z.string().optional(),
  board: board.optional(),
  sideTable: sideTable.optional(),
});

const install = onLink.extend({
  ...moduleFiles.shape,
  name: name.optional(),
  options: installOptions.optional(),
  force: z.boolean().optional(),
  replace: z.boolean().optional(),
  dryRun: z.boolean().optional(),
});

const payload = z.object({
  bytes,
  /** `auto` takes what starts with `{` for JSON, and anything else for raw bytes. */
  as: z.enum(['auto', 'json', 'raw']),
  /** Overrides the packet's format field. */
  format: count.max(0xffff).optional(),
  /** The file that it is from, and the encoding that was named for it. */
  file: z.object({ name, encoding: z.enum(ENCODINGS).optional() }).optional(),
});

const textFile = z.object({ name, text: z.string().max(LIMITS.textFileBytes) });

const blobHash = z.string().regex(/^[0-9a-f]{64}$/);

/** A CSV file that the core has read and filed away. A caller only hands it back. */
const keptCsv = z.object({
  textHash: blobHash,
  numbersHash: blobHash,
  columns: z.array(name).min(1),
  rows: z.int().positive(),
  hasTimes: z.boolean(),
  warnings: z.array(z.string()),
});

/** For one that follows a CSV file, the source is that file's name, and the first of the other three counts. */
const sensor = z.object({
  name,
  source: name,
  /** The file's full path, which spares each process on the way a copy of its text. */
  csvPath: name.optional(),
  csv: textFile.shape.text.optional(),
  kept: keptCsv.optional(),
});

/** Leaves out the text of the sensors' CSV files, which may be megabytes. */
const withoutCsv = z.boolean().optional();

/** What a simulated device is. `simulator/setup/check.ts` knows which platform has which. */
const simulation = z.object({
  platform: z.enum(SIMULATED_PLATFORMS),
  board: board.optional(),
  apiVersion: count.max(LATEST_API_VERSION).optional(),
  /** Settles the format at API version 8. */
  sideTable: sideTable.optional(),
  deny: z.array(z.enum(OPTIONAL_GROUPS)).optional(),
  /** Pins that are connected to each other. */
  wire: z.array(count).optional(),
  tier: z.enum(TIERS).optional(),
  heapCheck: z.enum(HEAP_CHECKS).optional(),
  sensors: z.array(sensor).optional(),
  grants: z.array(name).optional(),
  parts: z.array(name).optional(),
  mock: textFile.optional(),
  /** Fail with the errno itself, as upstream's wasmtime engine does, and not with minus that. */
  positiveErrors: z.boolean().optional(),
  /** Absolute paths, or the names of the examples. */
  extensions: z.array(name).optional(),
  mcuboot: mcubootSetup.optional(),
});

const boardAction = z.discriminatedUnion('type', [
  z.object({ type: z.literal('button'), index: count, pressed: z.boolean() }),
  /** A null level lets go of the pin. */
  z.object({ type: z.literal('pin'), index: count, level: z.boolean().nullable() }),
  z.object({ type: z.literal('wire'), pins: z.array(count) }),
  z.object({ type: z.literal('send'), port: z.enum(PORT_NAMES), bytes }),
  z.object({ type: z.literal('touch'), finger: count.max(255) }),
  z.object({ type: z.literal('deny'), groups: z.array(z.enum(OPTIONAL_GROUPS)) }),
  z.object({ type: z.literal('reset') }),
  z.object({ type: z.literal('sensor'), name, value: z.number() }),
  z.object({ type: z.literal('pointer'), x: count.max(9999), y: count.max(9999), down: z.boolean() }),
  /** The widget that shows this text. */
  z.object({ type: z.literal('click'), text: name }),
  /** Lists the live blocks of each heap on the console. */
  z.object({ type: z.literal('leaks') }),
  z.object({ type: z.literal('clock'), command: z.enum(['pause', 'resume', 'step']) }),
  z.object({ type: z.literal('speed'), factor: z.number().min(SPEEDS.min).max(SPEEDS.max) }),
]);

const timelineQuery = z.object({
  /** The number of the last event that is known already. */
  after: count.optional(),
  kinds: z.array(z.enum(TIMELINE_KINDS)).optional(),
  /** The latest so many. */
  limit: z.int().positive().optional(),
});

const firmwareUpdate = onLink.extend({
  /** With none, those of the device's unfinished update. */
  files: z.array(file).min(1).optional(),
  allowDowngrade: z.boolean().optional(),
  reinstall: z.boolean().optional(),
  /** False leaves an MCUboot image on trial. An unfinished update remembers it. */
  confirm: z.boolean().optional(),
  /** Consent to an update after which the old firmware cannot be had back. */
  noWayBack: z.boolean().optional(),
  /** Which of an MCUboot device's images a lone file is for. */
  image: count.max(255).optional(),
  packetBytes: packetBytes.optional(),
});

const slotErase = onLink.extend({ image: count.max(255).optional(), slot: count.max(1).optional() });
const deviceReset = onLink.extend({ intoRecovery: z.boolean().optional(), force: z.boolean().optional() });
const devicePath = z.string().startsWith('/', 'Give the whole path on the device, such as /lfs1/app.wasm');

const logFilter = z.object({
  /** Matched without regard to case. */
  text: z.string().optional(),
  pattern: z.object({ source: z.string(), ignoreCase: z.boolean().optional() }).optional(),
  level: z.enum(LOG_LEVELS).optional(),
  /** The whole source, or a part of it between slashes. */
  source: z.string().optional(),
  since: z.number().optional(),
  until: z.number().optional(),
});

/** Several are read as one, by time. None means the only device there is. */
const onLogs = z.object({ devices: z.array(name) });

const logQuery = onLogs.extend({
  /** The span to read, which is all that is stored by default. */
  first: z.array(count).optional(),
  end: z.array(count).optional(),
  /** Read from the span's end. */
  backward: z.boolean().optional(),
  limit: z.int().positive().max(10_000),
  filter: logFilter.optional(),
  hex: z.boolean().optional(),
});

/** A `live` one is a pipe, and else a file. */
const openedLog = z.object({ name, live: z.boolean() });

const logStyle = z.object({
  format: z.enum(LOG_FORMATS),
  /** Start with the names of a table's columns. */
  heading: z.boolean().optional(),
  // The rest are for text.
  terminal: z.boolean().optional(),
  colour: z.boolean().optional(),
  timestamps: z.boolean().optional(),
  marks: z.boolean().optional(),
  devices: z.boolean().optional(),
});

const logPrinting = logQuery.extend({ style: logStyle });

const settings = z.object({
  sourceFolders: z.array(name),
  /** A recorded path that starts with `from` is looked for in the folder `to`. */
  pathMaps: z.array(z.object({ from: name, to: name })),
  /** debuginfod servers, beside those in `DEBUGINFOD_URLS`. */
  symbolServers: z.array(name),
  editor: z.enum(EDITORS),
  /** Where logs and crashes are forwarded to. */
  collectors: z.array(name),
  /** Files of the private authorities that symbol servers and collectors have their certificates from. */
  caCertificates: z.array(name),
  /** Whether the local network is asked for devices. */
  mdns: z.boolean(),
  /** How many are kept for each device. */
  logLines: z.int().min(10_000),
  /** Of files that are not Unicode. Null leaves it to their evidence. */
  encoding: z.enum(ENCODINGS).nullable(),
});

/** The caller's `DEBUGINFOD_URLS`. Without it, the core's own is used. */
const servers = z.string().optional();

export const INPUT_SCHEMAS = {
  'devices.list': nothing,
  'devices.watch': nothing,
  'devices.keepConnected': nothing,
  'devices.discover': z.object({ mdns: z.boolean() }),
  'devices.add': z.object({ name, addresses: z.array(name).min(1) }),
  'devices.link': z.object({ name, addresses: z.array(name).min(1) }),
  'devices.simulate': simulation.extend({ name }),
  'devices.simulation': onDevice.extend({ withoutCsv }),
  'devices.checkCsv': textFile,
  'devices.configure': onDevice.extend({ simulation }),
  'devices.remove': z.object({ name }),
  'devices.welcome': nothing,
  'devices.hold': onDevice,
  doctor: onDevice.extend({ repair: z.boolean().optional() }),
  'dataFolder.problems': nothing,
  'bugs.installation': nothing,
  'bugs.record': z.object({ details: z.string().max(20_000) }),

  'platform.info': onLink,
  'platform.reboot': onLink,
  'platform.lock': onLink,
  'platform.clearStore': onLink.extend({ minKey: count.max(0xffffffff) }),
  'platform.rpc': onLink.extend({ bytes }),

  'board.act': onDevice.extend({ action: boardAction.nullable() }),
  'board.watch': onDevice,
  'board.pixels': onDevice,
  'board.timeline': onDevice.extend(timelineQuery.shape),
  'board.memory': onDevice,
  'board.fault': onDevice.extend({ fault: z.object({ kind: z.enum(FAULT_KINDS), after: count }).nullish() }),

  'scenarios.record': onDevice.extend({ fileName: name.optional(), withoutCsv }),
  /** `files` are the CSV and mock files that an uploaded scenario names. */
  'scenarios.run': onDevice.extend({ scenario: file, files: z.array(upload).optional() }),

  'firmware.status': onLink,
  'firmware.plan': firmwareUpdate,
  'firmware.update': firmwareUpdate,
  'firmware.confirm': onLink,
  'firmware.discard': onDevice,
  'firmware.example': onLink,
  'firmware.keys': z.object({ add: upload.optional(), remove: name.optional() }),

  'smp.survey': onLink,
  'smp.planErase': slotErase,
  'smp.erase': slotErase,
  'smp.planReset': deviceReset,
  'smp.reset': deviceReset,
  'smp.upload': onLink.extend({
    ...moduleFiles.omit({ module: true }).shape,
    file,
    path: devicePath,
    /** False sends a module with its debug sections. */
    strip: z.boolean().optional(),
    packetBytes: packetBytes.optional(),
  }),
  'smp.download': onLink.extend({ path: devicePath }),
  'smp.shell': onLink.extend({ line: z.string().trim().min(1, 'Give a command').max(4096) }),
  'smp.tasks': onLink,
  'smp.statistics': onLink.extend({ group: name.optional() }),

  /** Judged for a device, or else for the platform that its imports suggest. */
  'modules.inspect': moduleFiles.extend({ device: name.optional(), board: board.optional() }),
  'modules.examples': nothing,
  'projects.create': z.object({ folder: name, platform: z.enum(PLATFORMS), language: z.enum(LANGUAGES) }),

  'applets.list': onLink.extend({ name: name.optional() }),
  'applets.install': install,
  'applets.reinstall': install,
  'applets.uninstall': onLink.extend({ name: name.optional(), type: installOptions.shape.type }),
  'applets.restart': onLink.extend({ name: name.optional() }),
  'applets.request': onLink.extend({
    /** WAMR's. */
    url: name.optional(),
    method: z.enum(METHODS).optional(),
    payload: payload.optional(),
    /** Wasefire's. */
    tunnel: z.boolean().optional(),
  }),
  'applets.subscribe': onLink.extend({ key: name }),
  'applets.unsubscribe': onLink.extend({ key: name }),
  'applets.watch': onDevice,
  'applets.bundle': onDevice,
  'applets.simulate': onDevice,

  'symbols.add': moduleFiles.omit({ symbols: true }),
  'symbols.list': nothing,

  'logs.read': logQuery,
  'logs.print': logPrinting,
  'logs.printBytes': logPrinting,
  'logs.locate': onLogs.extend({ which: count, line: count }).refine(({ devices, which }) => which < devices.length),
  'logs.watch': onLogs.extend({
    /** Fail if a console does not open, instead of waiting for it; and end when every one has ended for good. */
    mustConnect: z.boolean().optional(),
    /** Leave the consoles as they are. */
    passive: z.boolean().optional(),
  }),
  'logs.open': openedLog,
  'logs.lend': openedLog,
  /** `feed` tells one file or pipe from another, and null bytes end it. */
  'logs.feed': z.object({ device: name, feed: name, bytes: bytes.nullable() }),

  'console.send': onLink.extend({ bytes }),
  'console.open': onLink,
  'console.reset': onLink,

  'crashes.list': onDevice,
  'crashes.watch': z.object({ limit: count.optional() }),
  'crashes.get': z.object({ id: count }),
  'crashes.remove': z.object({ id: count }),

  'traces.decode': onDevice.extend({
    servers,
    buildId: z
      .string()
      .regex(/^([0-9a-f]{2})+$/i, 'Give it in hex')
      .optional(),
    trace: file,
    module: file.optional(),
    companions: moduleFiles.shape.companions,
    mode: z.enum(TRACE_MODES).optional(),
    ignoreAddresses: z.boolean().optional(),
  }),
  'traces.decodeRun': z.object({ trace: file, codeHash: name, codeStart: count }),

  'sources.read': z.object({ build: name, file: name, servers }),
  'sources.open': z.object({ build: name, file: name, line: z.int().positive(), column: z.int().positive() }),
  'sources.attach': z.object({ build: name, files: z.array(upload) }),
  'sources.folders': z.object({ add: name.optional(), remove: name.optional() }),

  'settings.get': nothing,
  'settings.change': settings.partial(),
};

export type Inputs = { [Name in keyof typeof INPUT_SCHEMAS]: z.infer<(typeof INPUT_SCHEMAS)[Name]> };
export type Upload = z.infer<typeof upload>;
export type FileInput = z.infer<typeof file>;
export type ModuleFiles = z.infer<typeof moduleFiles>;
export type InstallOptions = z.infer<typeof installOptions>;
export type PayloadInput = z.infer<typeof payload>;
export type Simulation = z.infer<typeof simulation>;
export type SensorSetup = z.infer<typeof sensor>;
export type KeptCsv = z.infer<typeof keptCsv>;
export type CsvSummary = Omit<KeptCsv, 'textHash' | 'numbersHash'>;
export type TextFile = z.infer<typeof textFile>;
export type TimelineQuery = z.infer<typeof timelineQuery>;
export type BoardAction = z.infer<typeof boardAction>;
export type Settings = z.infer<typeof settings>;
export type LogQuery = z.infer<typeof logQuery>;
export type LogStyle = z.infer<typeof logStyle>;
export type LogFilter = z.infer<typeof logFilter>;
