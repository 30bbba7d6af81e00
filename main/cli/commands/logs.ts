import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import type { Api } from '../../../shared/api.ts';
import { deferred, Emitter, follow, sleep, throwIfCancelled, untilAborted } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { MAX_TIMER_MS } from '../../../shared/limits.ts';
import type { LogState } from '../../../shared/model/logs.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import type { Advice } from '../../../shared/text-reading.ts';
import { asUtf8 } from '../../../shared/text-stream.ts';
import { dateAndTime } from '../../../shared/units.ts';
import { targetOf, withCore } from '../core.ts';
import { inputName, isPipe, mayPause, readChunks, STANDARD_INPUT } from '../input.ts';
import { type Invocation, READER_LEFT } from '../invocation.ts';
import { type LogOptions, LogPrinter } from '../log-printer.ts';
import { note, warn, warnOf } from '../output.ts';
import { inWholeLines } from '../whole-lines.ts';

type Logs = Invocation<LogOptions, [string | undefined]>;

/** Ctrl-C must not cut these short: they hand over what has been read. */
const ALWAYS = { signal: undefined };

/** Output that was to have an end must not pass for whole. A reader that left, as `head` does, wanted no more. */
function failIfCutShort({ signal }: Logs): void {
  if (signal.reason !== READER_LEFT) throwIfCancelled(signal);
}

/** Prints as the logs grow, until the watch ends or `meanwhile` does. */
async function printLive(
  api: Api,
  { signal: interrupted }: Logs,
  printer: LogPrinter,
  watch: Inputs['logs.watch'],
  meanwhile: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const grew = new Emitter();
  const over = new AbortController();
  const signal = AbortSignal.any([interrupted, over.signal]);
  let known: string[] = [];
  const onEvent = ({ problems }: LogState): void => {
    for (const problem of problems) if (!known.includes(problem.message)) warnOf(problem);
    known = problems.map(({ message }) => message);
    grew.emit();
  };
  const tasks = [
    api('logs.watch', watch, { signal, onEvent }),
    follow(grew, 0, signal, () => printer.printNew()),
    meanwhile(signal),
  ];
  try {
    await Promise.race(tasks);
  } finally {
    over.abort();
    await Promise.allSettled(tasks);
  }
  // Closing the console delivers a last line that had no ending.
  await printer.printNew();
}

async function* chunksUntil(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    yield* readChunks(path, Infinity, signal);
  } catch (error) {
    if (!hasCode(error, 'cancelled')) throw error;
  }
}

/** A log that the core removes when this command has gone, however it goes. */
async function borrowLog(api: Api, name: string, live: boolean): Promise<string> {
  const lent = deferred<string>();
  api('logs.lend', { name, live }, { ...ALWAYS, onEvent: lent.resolve }).catch(lent.reject);
  return lent.promise;
}

/** Records a file or a pipe: into the device that was named, or else into a log that lasts as long as the command. */
async function printFed(api: Api, invocation: Logs, path: string): Promise<void> {
  const { devices, options, signal } = invocation;
  const live = isPipe(path);
  const feed = randomUUID();
  if (devices.length > 1) throw new DockError('bad-usage', 'A file goes into one log.', 'Give at most one --device.');
  if (options.follow && !live)
    throw new DockError(
      'bad-usage',
      'A file is read to its end.',
      'To follow it, use `tail -f FILE | wasmdock logs -`.',
    );
  const device = devices[0] ?? (await borrowLog(api, path === STANDARD_INPUT ? 'stdin' : basename(path), live));
  const printer = new LogPrinter(api, [device], invocation);
  const feedAll = async (until: AbortSignal): Promise<void> => {
    // A gzip stream that Ctrl-C cut off is not at fault.
    const onAdvice = (advice: Advice): void => (until.aborted ? undefined : warnOf(advice));
    const reading = { name: inputName(path), isLive: mayPause(path), keepsBytes: options.hex ?? false, onAdvice };
    for await (const bytes of inWholeLines(asUtf8(chunksUntil(path, until), reading))) {
      await api('logs.feed', { device, feed, bytes }, ALWAYS);
      // At the printer's pace, so that no line is past the log's limit before it is printed.
      if (options.tail === undefined) await printer.printNew();
    }
    await api('logs.feed', { device, feed, bytes: null }, ALWAYS);
  };
  if (options.tail === undefined) {
    await printer.keepLast(0);
    await printLive(api, invocation, printer, { devices: [device], passive: true }, feedAll);
  } else {
    await feedAll(signal);
    await printer.keepLast(options.tail);
    await printer.printNew();
  }
  if (!live) failIfCutShort(invocation);
  if (!printer.sawLines) note(`${inputName(path)} is empty.`);
}

async function printStored(api: Api, invocation: Logs): Promise<void> {
  const { options, devices: named } = invocation;
  const devices = named.length > 0 ? named : [targetOf(invocation).device ?? []].flat();
  const printer = new LogPrinter(api, devices, invocation);
  const leftMs = options.follow ? (options.until ?? Infinity) - Date.now() : 0;
  if (leftMs <= 0) await printer.stopAtTheEnd();
  if (options.tail !== undefined) await printer.keepLast(options.tail);
  if (leftMs > 0) {
    const wait = (signal: AbortSignal): Promise<void> =>
      leftMs > MAX_TIMER_MS ? untilAborted(signal) : sleep(leftMs, signal);
    return printLive(api, invocation, printer, { devices, mustConnect: true }, wait);
  }
  await printer.printNew();
  failIfCutShort(invocation);
  if (!printer.sawLines) note("Nothing is recorded yet. `wasmdock logs --follow` opens the device's console.");
}

/** `--since 23:50`, typed after midnight, would otherwise look like a device that said nothing. */
function warnIfNoTimeFits({ since, until = Infinity, follow }: LogOptions): void {
  if (since === undefined) return;
  const start = dateAndTime(new Date(since).toJSON());
  if (since > until) warn(`--since is ${start}, which is after --until, so no line can match.`);
  else if (since > Date.now() && !follow)
    warn(`--since is ${start}, which is still to come. Add a day, as in "yesterday 14:30".`);
}

export default function logs(invocation: Logs): Promise<void> {
  const [path] = invocation.operands;
  warnIfNoTimeFits(invocation.options);
  return withCore(invocation, (api) =>
    path === undefined ? printStored(api, invocation) : printFed(api, invocation, path),
  );
}
