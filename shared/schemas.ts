/** The input of every operation. The core checks each call against these when it arrives. */
import { z } from 'zod';
import { MAX_TIMER_MS } from './limits.ts';
import { PLATFORMS } from './model/devices.ts';
import { LOG_LEVELS } from './model/logs.ts';
import { METHODS } from './model/messages.ts';
import { TRACE_MODES } from './model/traces.ts';

const nothing = z.object({});
const name = z.string().min(1);
const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'expected bytes');
const count = z.int().nonnegative();

/** A file on the core's machine, or its contents where there is no path, as in a browser. */
const upload = z.object({ name, bytes });
const file = z.union([z.object({ path: name }), upload]);

/** A name or an address. It may be left out when exactly one device is saved. */
const onDevice = z.object({ device: name.optional() });
const talking = onDevice.extend({ timeoutMs: z.int().positive().max(MAX_TIMER_MS).optional() });

const moduleFiles = z.object({
  module: file,
  /** The unstripped build, for a stripped or AOT module. */
  symbols: file.optional(),
  /** A source map and source files that came with the module. */
  companions: z.array(upload).optional(),
});

// A WAMR device reads only the first nine digits of a number.
const installNumber = count.max(999_999_999);
const installOptions = z.object({
  type: z.string().regex(/^\w+$/).optional(),
  heap: installNumber.optional(),
  timers: installNumber.optional(),
  watchdogMs: installNumber.optional(),
});

const payload = z.object({
  bytes,
  /** `auto` takes what starts with `{` for JSON, and anything else for raw bytes. */
  as: z.enum(['auto', 'json', 'raw']),
  /** Overrides the packet's format field. */
  format: count.max(0xffff).optional(),
});

const logFilter = z.object({
  /** Matched without regard to case. */
  text: z.string().optional(),
  level: z.enum(LOG_LEVELS).optional(),
  since: z.number().optional(),
});

export const INPUT_SCHEMAS = {
  'devices.list': nothing,
  'devices.watch': nothing,
  'devices.keepConnected': nothing,
  'devices.ports': nothing,
  'devices.add': z.object({ name, addresses: z.array(name).min(1) }),
  'devices.link': z.object({ name, addresses: z.array(name).min(1) }),
  'devices.simulate': z.object({ name, platform: z.enum(PLATFORMS) }),
  'devices.remove': z.object({ name }),
  'devices.welcome': nothing,

  'modules.inspect': moduleFiles,
  'modules.examples': nothing,

  'applets.list': talking.extend({ name: name.optional() }),
  'applets.install': talking.extend({
    ...moduleFiles.shape,
    name: name.optional(),
    options: installOptions.optional(),
    force: z.boolean().optional(),
    replace: z.boolean().optional(),
  }),
  'applets.uninstall': talking.extend({ name: name.optional(), type: installOptions.shape.type }),
  'applets.restart': talking.extend({ name: name.optional() }),
  'applets.request': talking.extend({ url: name, method: z.enum(METHODS), payload: payload.optional() }),
  'applets.subscribe': talking.extend({ key: name }),
  'applets.unsubscribe': talking.extend({ key: name }),
  'applets.watch': onDevice,

  'logs.read': onDevice.extend({
    /** Forward from this line; or else backward from `before`, which defaults to the end. */
    from: count.optional(),
    before: count.optional(),
    limit: z.int().positive().max(10_000),
    filter: logFilter.optional(),
  }),
  'logs.watch': onDevice.extend({
    /** Fail if the console does not open, instead of waiting for it. */
    mustConnect: z.boolean().optional(),
  }),

  'crashes.list': onDevice,
  'crashes.watch': nothing,
  'crashes.get': z.object({ id: count }),

  'traces.decode': z.object({
    trace: file,
    module: file.optional(),
    companions: moduleFiles.shape.companions,
    mode: z.enum(TRACE_MODES).optional(),
    ignoreAddresses: z.boolean().optional(),
  }),

  'sources.read': z.object({ build: name, file: name }),
  'sources.attach': z.object({ build: name, files: z.array(upload) }),
  'sources.folders': z.object({ add: name.optional(), remove: name.optional() }),
};

export type Inputs = { [Name in keyof typeof INPUT_SCHEMAS]: z.infer<(typeof INPUT_SCHEMAS)[Name]> };
export type Upload = z.infer<typeof upload>;
export type FileInput = z.infer<typeof file>;
export type ModuleFiles = z.infer<typeof moduleFiles>;
export type InstallOptions = z.infer<typeof installOptions>;
export type PayloadInput = z.infer<typeof payload>;
export type LogFilter = z.infer<typeof logFilter>;
