/** Lists serial ports, and finds an adapter by its USB identity. Nothing here opens one. */

import type { SerialPort } from 'serialport';
import type { Endpoint } from '../../shared/address.ts';
import { DockError } from '../../shared/errors.ts';
import type { SerialPortInfo } from '../../shared/model/devices.ts';
import { ANY_ADAPTER } from '../../shared/serial-settings.ts';
import { loadSerialBinding } from '../system/native-modules.ts';
import { realPath } from '../system/real-path.ts';
import { listLinuxPorts } from './linux-ports.ts';

export type SerialEndpoint = Endpoint & { kind: 'serial' };
type Listed = Awaited<ReturnType<typeof SerialPort.list>>[number];

/** One probe can have several ports, which only the interface in their system names tells apart. */
function identityOf({ vendorId, productId, serialNumber, pnpId }: Listed): string | null {
  const serial = serialNumber?.replace(/[^\w.-]/g, '_');
  if (!serial || ![vendorId, productId].every((id) => /^[\da-f]{4}$/i.test(id ?? ''))) return null;
  const number = /(?:-if|&MI_)([\da-f]{2})/i.exec(pnpId ?? '')?.[1];
  return [vendorId, productId, serial, ...(number && number !== '00' ? [number] : [])].join(':').toLowerCase();
}

async function listAll(): Promise<Listed[]> {
  const { autoDetect } = await loadSerialBinding();
  const ofLinux = process.platform === 'linux' ? await listLinuxPorts() : null;
  return ofLinux ?? autoDetect().list();
}

/** Null where the system cannot list them, as on Linux without `udevadm`. Ports still open by path. */
export async function listSerialPorts(): Promise<SerialPortInfo[] | null> {
  const ports = await listAll().catch(() => null);
  return (
    ports?.map((port) => ({
      path: port.path,
      manufacturer: port.manufacturer ?? null,
      serialNumber: port.serialNumber ?? null,
      vendorId: port.vendorId?.toLowerCase() ?? null,
      productId: port.productId?.toLowerCase() ?? null,
      usb: identityOf(port),
    })) ?? null
  );
}

/** The same for every name of one port: through a link, as macOS's `cu.` or `tty.`, or in either case on Windows. */
export function canonicalPort(path: string): string {
  if (/^COM\d+$/i.test(path)) return path.toUpperCase();
  return realPath(path).replace(/^\/dev\/cu\./, '/dev/tty.');
}

/** The same port, tied to the adapter that has its path now, unless another adapter is just like it. */
export async function withIdentity(endpoint: SerialEndpoint): Promise<SerialEndpoint> {
  if (endpoint.usb) return endpoint;
  const ports = (await listSerialPorts()) ?? [];
  const { usb } = ports.find(({ path }) => canonicalPort(path) === canonicalPort(endpoint.path)) ?? {};
  return usb && ports.filter((port) => port.usb === usb).length === 1 ? { ...endpoint, usb } : endpoint;
}

export function isTiedToAdapter({ usb }: SerialEndpoint): boolean {
  return Boolean(usb) && usb !== ANY_ADAPTER;
}

/** Lists the ports only if it must. */
export async function currentPath(endpoint: SerialEndpoint): Promise<string> {
  return isTiedToAdapter(endpoint) ? pathAmong(await listSerialPorts(), endpoint) : endpoint.path;
}

/** Where the adapter is now. Its old path may be another board's by now, and is not tried. */
export function pathAmong(ports: readonly SerialPortInfo[] | null, endpoint: SerialEndpoint): string {
  const { path, usb } = endpoint;
  if (!ports || !isTiedToAdapter(endpoint)) return path;
  const own = ports.filter((port) => port.usb === usb);
  if (own.some((port) => canonicalPort(port.path) === canonicalPort(path))) return path;
  if (own.length === 1) return (own[0] as SerialPortInfo).path;
  throw new DockError(
    'no-device',
    own.length === 0 ? `The adapter ${usb}, once ${path}, is not plugged in.` : `Several adapters have the id ${usb}.`,
    `${own.length === 0 ? 'Plug it in' : 'Unplug the others'}, or put usb=any in the address to go by its path alone.`,
  );
}
