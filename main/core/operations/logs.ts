import { Emitter, follow, untilAborted } from '../../../shared/async.ts';
import { fromUtf8, toUtf8 } from '../../../shared/bytes.ts';
import { DockError, fromErrorData } from '../../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import type { LogEntry, LogPage, LogProgress, LogState } from '../../../shared/model/logs.ts';
import type { Inputs, LogQuery } from '../../../shared/schemas.ts';
import { formatEntries } from '../../logs/formats.ts';
import type { StoredLog } from '../../logs/stored-log.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { HandlersFor } from './common.ts';

/** About every third frame of a display. */
const GROWTH_INTERVAL_MS = 50;
const UNFINISHED_LENGTH = 2000;

export function logOperations(services: Services, fleet: Fleet): HandlersFor<`${'logs' | 'console'}.${string}`> {
  const { logReader, forwarder, inbox } = services;
  const select = async (names: string[]): Promise<ManagedDevice[]> => {
    const devices = await Promise.all((names.length > 0 ? names : [undefined]).map((name) => fleet.select(name)));
    if (new Set(devices).size === devices.length) return devices;
    throw new DockError('bad-usage', 'One device is named twice.', 'Name each once.');
  };
  const storedOf = async (names: string[]): Promise<StoredLog[]> =>
    (await select(names)).map(({ recorder }) => recorder.log.stored);

  const read = async (query: LogQuery): Promise<LogPage> => {
    const page = await logReader.call('read', { logs: await storedOf(query.devices), query });
    return { ...page, entries: page.entries.map((entry) => inbox.completeEntry(entry)) };
  };

  const print = async ({ style, ...query }: Inputs['logs.print']): Promise<LogProgress & { bytes: Uint8Array }> => {
    const { pieces, ...progress } = await logReader.call('print', {
      logs: await storedOf(query.devices),
      query,
      style,
    });
    const printCrash = (entry: LogEntry): Uint8Array =>
      toUtf8(formatEntries([inbox.completeEntry(entry)], { ...style, heading: false }));
    const parts = pieces.map((piece) => (piece instanceof Uint8Array ? piece : printCrash(piece)));
    return { ...progress, bytes: Buffer.concat(parts) };
  };

  const stateOf = (devices: ManagedDevice[]): LogState => {
    const logs = devices.map(({ recorder }) => recorder.log);
    return {
      stored: { first: logs.map(({ first }) => first), end: logs.map(({ end }) => end) },
      unfinished: devices
        .map(({ record, recorder }) => ({ device: record.name, text: recorder.unfinished.slice(-UNFINISHED_LENGTH) }))
        .filter(({ text }) => text),
      problems: [...logs, ...forwarder.statuses].flatMap(({ problem }) => problem ?? []),
    };
  };

  const record = (device: ManagedDevice, mustConnect: boolean, signal: AbortSignal): Promise<void> =>
    device.use(async (session) => {
      if (!mustConnect || device.isOpenedLog) return session.keep(['console'], signal);
      await session.openConsole({ timeoutMs: DEFAULT_TIMEOUT_MS, signal });
      await session.keepConsoleToItsEnd(signal);
    });

  return {
    'logs.read': read,

    'logs.printBytes': print,

    async 'logs.print'(input) {
      const { bytes, ...progress } = await print(input);
      return { ...progress, text: fromUtf8(bytes) };
    },

    'logs.locate': async ({ devices, which, line }) =>
      logReader.call('locate', { logs: await storedOf(devices), which, line }),

    async 'logs.watch'({ devices: names, mustConnect = false, passive }, { signal, emit }) {
      const devices = await select(names);
      const changed = new Emitter();
      const over = new AbortController();
      const until = AbortSignal.any([signal, over.signal, ...devices.map(({ retired }) => retired)]);
      const sources = [forwarder.problemsChanged, ...devices.map(({ recorder }) => recorder.log.changed)];
      const stops = sources.map((source) => source.on(() => changed.emit()));
      const reporting = follow(changed, GROWTH_INTERVAL_MS, until, () => emit(stateOf(devices)));
      const recordings = devices.map((device) => (passive ? untilAborted(until) : record(device, mustConnect, until)));
      try {
        await Promise.all(recordings);
      } finally {
        over.abort();
        await Promise.allSettled([reporting, ...recordings]);
        for (const stop of stops) stop();
      }
      for (const device of devices) device.throwIfRetired();
      return null;
    },

    'logs.open': ({ name, live }) => fleet.openLog(name, live),

    async 'logs.lend'({ name, live }, { signal, emit }) {
      const { record } = await fleet.select((await fleet.openLog(name, live)).name);
      emit(record.name);
      await untilAborted(signal);
      await fleet.remove(record);
      return null;
    },

    async 'logs.feed'({ device, feed, bytes }) {
      const { recorder, isOpenedLog } = await fleet.select(device);
      await recorder.feed(feed, bytes);
      // What was given to a device's log was given to be kept.
      const { problem } = recorder.log;
      if (bytes === null && problem && !isOpenedLog) throw fromErrorData(problem);
      return null;
    },

    async 'console.send'({ device, timeoutMs = DEFAULT_TIMEOUT_MS, bytes }, { signal }) {
      await (await fleet.select(device)).use((session) => session.sendToConsole(bytes, { timeoutMs, signal }));
      return { sent: bytes.length };
    },

    async 'console.open'({ device, timeoutMs = DEFAULT_TIMEOUT_MS }, { signal }) {
      await (await fleet.select(device)).use((session) => session.openConsole({ timeoutMs, signal }));
      return null;
    },

    async 'console.reset'({ device: name, timeoutMs = DEFAULT_TIMEOUT_MS }, { signal }) {
      const device = await fleet.select(name);
      await device.use(async (session) => {
        const pulse = await session.resetLines({ timeoutMs, signal });
        device.recorder.mark('Resetting by DTR and RTS');
        await pulse();
      });
      return { device: device.record.name };
    },
  };
}
