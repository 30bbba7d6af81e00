import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Api } from '../../../shared/api.ts';
import { Emitter, follow } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import type { LogState } from '../../../shared/model/logs.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { asUtf8 } from '../../../shared/text-stream.ts';
import { unreadable } from '../../store/files.ts';
import { targetOf, withCore } from '../core.ts';
import { inputName, readChunks, STANDARD_INPUT } from '../input.ts';
import type { Invocation } from '../invocation.ts';
import { type LogOptions, LogPrinter } from '../log-printer.ts';
import { note, warn } from '../output.ts';

type Logs = Invocation<LogOptions, [string | undefined]>;

/** Prints as the logs grow, until the watch ends or `meanwhile` does. */
async function printLive(
  api: Api,
  { signal: interrupted }: Logs,
  printer: LogPrinter,
  watch: Inputs['logs.watch'],
  meanwhile: () => Promise<void> = () => new Promise(() => {}),
): Promise<void> {
  const [grew, over] = [new Emitter(), new AbortController()];
  const signal = AbortSignal.any([interrupted, over.signal]);
  let known: string[] = [];
  const onEvent = ({ problems }: LogState): void => {
    for (const { message, hint } of problems) if (!known.includes(message)) warn(`${message} ${hint}`);
    known = problems.map(({ message }) => message);
    grew.emit();
  };
  const watching = api('logs.watch', watch, { signal, onEvent });
  const printing = follow(grew, 0, signal, () => printer.printNew());
  try {
    await (watch.passive ? meanwhile() : Promise.race([watching, printing]));
  } finally {
    over.abort();
    await Promise.allSettled([watching, printing]);
  }
  // Closing the console delivers a last line that had no ending.
  await printer.printNew();
}

function isLive(path: string): boolean {
  try {
    return path === STANDARD_INPUT || statSync(path).isFIFO();
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Records a file or a pipe: into the device that was named, or else into a log that lasts as long as the command. */
async function printFed(api: Api, invocation: Logs, path: string): Promise<void> {
  const { devices, options, signal } = invocation;
  if (devices.length > 1) throw new DockError('bad-usage', 'A file goes into one log.', 'Give at most one --device.');
  const [live, always] = [isLive(path), { signal: undefined }];
  if (options.follow && !live)
    throw new DockError(
      'bad-usage',
      'A file is read to its end.',
      'To follow it, use `tail -f FILE | wasmdock logs -`.',
    );
  const name = path === STANDARD_INPUT ? 'stdin' : basename(path);
  const device = devices[0] ?? (await api('logs.open', { name, live })).name;
  const printer = new LogPrinter(api, [device], invocation);
  const feed = async (printing: boolean): Promise<void> => {
    try {
      for await (const bytes of asUtf8(readChunks(path, Infinity, signal))) {
        await api('logs.feed', { device, bytes }, always);
        // At the printer's pace, so that no line is past the log's limit before it is printed.
        if (printing) await printer.printNew();
      }
    } catch (error) {
      if (!hasCode(error, 'cancelled')) throw error;
    }
    await api('logs.feed', { device, bytes: null }, always);
  };
  try {
    if (options.tail !== undefined) await feed(false);
    await printer.keepLast(options.tail ?? 0);
    if (options.tail !== undefined) await printer.printNew();
    else await printLive(api, invocation, printer, { devices: [device], passive: true }, () => feed(true));
    if (!printer.sawLines) note(`${inputName(path)} is empty.`);
  } finally {
    if (devices.length === 0) await api('devices.remove', { name: device }, always);
  }
}

async function printStored(api: Api, invocation: Logs): Promise<void> {
  const { options, devices: named } = invocation;
  const devices = named.length > 0 ? named : [targetOf(invocation).device ?? []].flat();
  const printer = new LogPrinter(api, devices, invocation);
  if (options.tail !== undefined) await printer.keepLast(options.tail);
  if (options.follow) return printLive(api, invocation, printer, { devices, mustConnect: true });
  await printer.printNew();
  if (!printer.sawLines) note("Nothing is recorded yet. `wasmdock logs --follow` opens the device's console.");
}

export default function logs(invocation: Logs): Promise<void> {
  const [path] = invocation.operands;
  return withCore(invocation, (api) =>
    path === undefined ? printStored(api, invocation) : printFed(api, invocation, path),
  );
}
