import type { SerialPort } from 'serialport';
import type { Endpoint } from '../../shared/address.ts';
import { type Wait, within } from '../../shared/async.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import type { SerialPortInfo } from '../../shared/model/devices.ts';
import { type Link, StreamLink } from './link.ts';

const PRESENCE_POLL_MS = 250;

/** The native module takes 70 ms to load, so only those who need it pay. */
async function loadSerialPort(): Promise<typeof SerialPort> {
  return (await import('serialport')).SerialPort;
}

/** serialport's errors have no code, only the system's words. */
function explain(error: unknown, path: string): DockError {
  if (error instanceof DockError) return error;
  const reason = messageOf(error);
  // Windows says "Access denied" for a port that is in use.
  if (/cannot lock port|busy|access denied/i.test(reason)) {
    return new DockError('port-busy', `${path} is in use by another program.`, 'Close that program, then try again.');
  }
  if (/permission denied/i.test(reason)) {
    const hint = 'Join the group that owns the port (dialout or uucp on Linux), then log in again.';
    return new DockError('no-permission', `You are not allowed to open ${path}.`, hint);
  }
  const hint = 'Plug the device in; `wasmdock devices` lists the ports.';
  return /no such file|not found/i.test(reason)
    ? new DockError('no-device', `There is no serial port at ${path}.`, hint)
    : new DockError('no-device', `${path} does not open as a serial port (${reason.replace(/^Error: /, '')}).`, hint);
}

export async function openSerial({ path, baud }: Endpoint & { kind: 'serial' }, wait: Wait): Promise<Link> {
  const port = new (await loadSerialPort())({ path, baudRate: baud, autoOpen: false });
  const release = (): void => {
    if (port.isOpen) port.close((error) => error && port.emit('close'));
  };
  const opened = new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  try {
    await within(opened, wait, () => new DockError('no-answer', `${path} did not open in time.`, 'Replug the device.'));
  } catch (error) {
    opened.then(release, () => {});
    throw explain(error, path);
  }
  // A port that vanishes while data flows often raises no event, and spins on empty reads. Asking it anything fails.
  const presence = setInterval(() => port.port?.getBaudRate().catch(release), PRESENCE_POLL_MS);
  // macOS has no such query, so it would fail on a healthy port too.
  if (process.platform === 'darwin') clearInterval(presence);
  port.once('close', () => clearInterval(presence));
  return new StreamLink(path, port, release);
}

/** Empty where the system cannot list them, as on Linux without `udevadm`. Ports still open by path. */
export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  const ports = await (await loadSerialPort()).list().catch(() => []);
  return ports.map(({ path, manufacturer, serialNumber }) => ({
    path,
    manufacturer: manufacturer ?? null,
    serialNumber: serialNumber ?? null,
  }));
}
