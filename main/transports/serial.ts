import { access } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';
import { sleep, type Wait, within } from '../../shared/async.ts';
import { DockError, hasCode, messageOf } from '../../shared/errors.ts';
import { DEFAULT_FORMAT } from '../../shared/serial-settings.ts';
import { describeHolders, holdersOf } from '../system/holders.ts';
import { loadSerialPort } from '../system/native-modules.ts';
import { realPath } from '../system/real-path.ts';
import { type Link, linkLost, StreamLink, stalled } from './link.ts';
import { mendedBinding } from './serial-binding.ts';
import { currentPath, type SerialEndpoint } from './serial-ports.ts';
import { wireTimeMs } from './wire-time.ts';

const PRESENCE_POLL_MS = 100;
const RESET_PULSE_MS = 100;
const PARITIES = { N: 'none', E: 'even', O: 'odd' } as const;

interface ControlLines {
  dtr: boolean;
  rts: boolean;
}

function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^Error: /, '');
}

/** serialport's errors have no code, only the system's words. */
async function explain(error: unknown, path: string): Promise<DockError> {
  if (error instanceof DockError) return error;
  const reason = reasonOf(error);
  // Windows says "Access denied" for a port that is in use.
  if (/cannot lock port|busy|access denied/i.test(reason)) {
    const message = `${path} is in use by ${describeHolders(await holdersOf(path))}.`;
    return new DockError('port-busy', message, 'Close that program, then try again.', { cause: error });
  }
  if (/permission denied/i.test(reason)) {
    const hint = 'Join the group that owns the port, then log in again. `wasmdock doctor` gives the command.';
    return new DockError('no-permission', `You are not allowed to open ${path}.`, hint, { cause: error });
  }
  const hint = 'Plug the device in; `wasmdock devices` lists the ports.';
  return /no such file|not found/i.test(reason)
    ? new DockError('no-device', `There is no serial port at ${path}.`, hint, { cause: error })
    : new DockError('no-device', `${path} does not open as a serial port (${reason}).`, hint, { cause: error });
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
    // On Windows this keeps DTR low at the open, since its rising edge resets many boards. On Unix it does nothing, and
    // `mendedBinding` keeps DTR from falling at the close.
    hupcl: false,
  };
}

/**
 * The system raises both lines as a port opens, except on Windows, where serialport keeps DTR low for `hupcl: false`,
 * and RTS low unless it is used for flow control.
 * https://github.com/serialport/bindings-cpp/blob/v13.0.0/src/serialport_win.cpp
 */
function restingLines({ dtr, rts }: SerialEndpoint): ControlLines {
  const level = (setting: string | undefined): boolean => (setting ? setting === 'on' : process.platform !== 'win32');
  return { dtr: level(dtr), rts: level(rts) };
}

/** A port that vanishes while data flows often raises no event, and spins on empty reads. Asking it anything fails. */
function watchPresence(port: SerialPort, onGone: () => void): void {
  // macOS has no such query, but takes the port's file away. See `getBaudRate` in
  // https://github.com/serialport/bindings-cpp/blob/v13.0.0/lib/darwin.ts
  const ask = (): Promise<unknown> | undefined =>
    process.platform === 'darwin' ? access(port.path) : port.port?.getBaudRate();
  const timer = setInterval(() => ask()?.catch(onGone), PRESENCE_POLL_MS);
  port.once('close', () => clearInterval(timer));
}

function release(port: SerialPort): void {
  if (!port.isOpen) return;
  port.close((error) => {
    if (error) port.emit('close');
  });
}

class SerialLink extends StreamLink {
  readonly warnings: string[] = [];
  private lastWriteBytes = 0;

  constructor(
    private readonly port: SerialPort,
    private readonly endpoint: SerialEndpoint,
  ) {
    super(port.path, port, () => release(port));
    watchPresence(port, () => release(port));
  }

  /** A pseudo-terminal has no such lines, and is a console all the same. */
  async applyLineSettings(): Promise<void> {
    if (!this.endpoint.dtr && !this.endpoint.rts) return;
    await this.setLines(restingLines(this.endpoint)).catch((error) => {
      this.warnings.push(`${this.name} ignores dtr= and rts=: its lines cannot be set (${reasonOf(error)})`);
    });
  }

  /** Not every program locks a port. Whoever makes a pseudo-terminal has it open by nature. */
  async lookForOtherReaders(): Promise<void> {
    if (realPath(this.name).startsWith('/dev/pts/')) return;
    const holders = await holdersOf(this.name);
    if (holders.length > 0)
      this.warnings.push(`${this.name} is also open in ${describeHolders(holders)}, which may take its output`);
  }

  /** RTS alone resets an Espressif board, and the edge of DTR an Arduino. */
  async pulseReset(): Promise<void> {
    await this.setLines({ dtr: false, rts: true }).catch((error) => {
      const message = `${this.name} has no DTR and RTS lines (${reasonOf(error)}).`;
      throw new DockError('unsupported', message, 'Reset the board by its button.', { cause: error });
    });
    await sleep(RESET_PULSE_MS);
    // Both fall first: DTR without RTS would hold an Espressif board in its boot loader.
    // A board with USB of its own is gone by now, and is opened again when it is back.
    for (const lines of [{ dtr: false, rts: false }, restingLines(this.endpoint)])
      await this.setLines(lines).catch(() => {});
  }

  override write(bytes: Uint8Array, wait: Wait): Promise<void> {
    this.lastWriteBytes = bytes.length;
    return super.write(bytes, wait);
  }

  async drain(wait: Wait): Promise<void> {
    const { port, name } = this;
    const timeoutMs = wait.timeoutMs + wireTimeMs(this.lastWriteBytes, this.endpoint.baud);
    // A port that has closed would never call back. See `drain` in
    // https://github.com/serialport/node-serialport/blob/v13.0.0/packages/stream/lib/index.ts
    const drained = port.isOpen ? promisify(port.drain.bind(port))() : Promise.reject();
    const explained = drained.catch(() => Promise.reject(linkLost(name)));
    try {
      await within(explained, { ...wait, timeoutMs }, () => stalled(name, wait));
    } catch (error) {
      // Otherwise the bytes would wait in the system, and the board would get them at some later time.
      if (!hasCode(error, 'link-lost')) await this.discardOutput();
      throw error;
    }
  }

  /** Linux's USB drivers ignore a flush, and drop their bytes only when the port closes. */
  private async discardOutput(): Promise<void> {
    this.port.flush(() => {});
    await this.close();
  }

  private setLines(lines: ControlLines): Promise<void> {
    return new Promise((resolve, reject) => this.port.set(lines, (error) => (error ? reject(error) : resolve())));
  }
}

export async function openSerial(endpoint: SerialEndpoint, wait: Wait): Promise<Link> {
  const { SerialPort } = await loadSerialPort();
  const path = await currentPath(endpoint);
  // The package takes a binding, though its types hide that.
  const options = { path, ...optionsFor(endpoint), autoOpen: false, binding: mendedBinding(SerialPort.binding) };
  const port = new SerialPort(options);
  const opened = promisify(port.open.bind(port))();
  try {
    await within(opened, wait, () => new DockError('no-answer', `${path} did not open in time.`, 'Replug the device.'));
  } catch (error) {
    opened.then(
      () => release(port),
      () => {},
    );
    throw await explain(error, path);
  }
  const link = new SerialLink(port, endpoint);
  await link.applyLineSettings();
  await link.lookForOtherReaders();
  return link;
}
