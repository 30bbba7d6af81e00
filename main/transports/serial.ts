import { access } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';
import { sleep, type Wait, within } from '../../shared/async.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { DEFAULT_FORMAT } from '../../shared/serial-settings.ts';
import { describeHolders, holdersOf } from '../system/holders.ts';
import { type Link, StreamLink } from './link.ts';
import { currentPath, loadSerialPort, type SerialEndpoint } from './serial-ports.ts';

const PRESENCE_POLL_MS = 100;
const RESET_PULSE_MS = 100;
const PARITIES = { N: 'none', E: 'even', O: 'odd' } as const;

/** serialport's errors have no code, only the system's words. */
async function explain(error: unknown, path: string): Promise<DockError> {
  if (error instanceof DockError) return error;
  const reason = messageOf(error);
  // Windows says "Access denied" for a port that is in use.
  if (/cannot lock port|busy|access denied/i.test(reason)) {
    const message = `${path} is in use by ${describeHolders(await holdersOf(path))}.`;
    return new DockError('port-busy', message, 'Close that program, then try again.');
  }
  if (/permission denied/i.test(reason)) {
    const hint = 'Join the group that owns the port, then log in again. `wasmdock doctor` gives the command.';
    return new DockError('no-permission', `You are not allowed to open ${path}.`, hint);
  }
  const hint = 'Plug the device in; `wasmdock devices` lists the ports.';
  return /no such file|not found/i.test(reason)
    ? new DockError('no-device', `There is no serial port at ${path}.`, hint)
    : new DockError('no-device', `${path} does not open as a serial port (${reason.replace(/^Error: /, '')}).`, hint);
}

function optionsFor({
  baud,
  format = DEFAULT_FORMAT,
  flow,
}: SerialEndpoint): Record<string, unknown> & { baudRate: number } {
  const [dataBits, parity, stopBits] = format;
  return {
    baudRate: baud,
    dataBits: Number(dataBits),
    parity: PARITIES[parity as keyof typeof PARITIES],
    stopBits: Number(stopBits),
    rtscts: flow === 'rtscts',
    xon: flow === 'xonxoff',
    xoff: flow === 'xonxoff',
    // Dropping DTR on close makes the next open raise it, and that edge resets many boards.
    hupcl: false,
  };
}

/** The system raises both lines as a port opens, except on Windows, where `hupcl: false` keeps them low. */
function restingLines({ dtr, rts }: SerialEndpoint): { dtr: boolean; rts: boolean } {
  const level = (setting: string | undefined): boolean => (setting ? setting === 'on' : process.platform !== 'win32');
  return { dtr: level(dtr), rts: level(rts) };
}

/** A port that vanishes while data flows often raises no event, and spins on empty reads. Asking it anything fails. */
function watchPresence(port: SerialPort, onGone: () => void): void {
  // macOS has no such query, but takes the port's file away.
  const ask = (): Promise<unknown> | undefined =>
    process.platform === 'darwin' ? access(port.path) : port.port?.getBaudRate();
  const timer = setInterval(() => ask()?.catch(onGone), PRESENCE_POLL_MS);
  port.once('close', () => clearInterval(timer));
}

export async function openSerial(endpoint: SerialEndpoint, wait: Wait): Promise<Link> {
  const path = await currentPath(endpoint);
  const port = new (await loadSerialPort())({ path, ...optionsFor(endpoint), autoOpen: false });
  const release = (): void => {
    if (port.isOpen) port.close((error) => error && port.emit('close'));
  };
  const opened = promisify(port.open.bind(port))();
  try {
    await within(opened, wait, () => new DockError('no-answer', `${path} did not open in time.`, 'Replug the device.'));
  } catch (error) {
    opened.then(release, () => {});
    throw await explain(error, path);
  }
  watchPresence(port, release);
  const link = new StreamLink(path, port, release);
  const setLines = (lines: object): Promise<void> =>
    new Promise((resolve, reject) => port.set(lines, (error) => (error ? reject(error) : resolve())));
  // A pseudo-terminal has no such lines, and is a console all the same.
  if (endpoint.dtr || endpoint.rts) await setLines(restingLines(endpoint)).catch(() => {});

  /** RTS alone resets an Espressif board, and the edge of DTR an Arduino. */
  const pulseReset = async (): Promise<void> => {
    await setLines({ dtr: false, rts: true }).catch((error) => {
      const message = `${path} has no DTR and RTS lines (${messageOf(error).replace(/^Error: /, '')}).`;
      throw new DockError('unsupported', message, 'Reset the board by its button.');
    });
    await sleep(RESET_PULSE_MS);
    // Both fall first: DTR without RTS would hold an Espressif board in its boot loader.
    // A board with USB of its own is gone by now, and is opened again when it is back.
    for (const lines of [{ dtr: false, rts: false }, restingLines(endpoint)]) await setLines(lines).catch(() => {});
  };
  return Object.assign(link, { pulseReset });
}
