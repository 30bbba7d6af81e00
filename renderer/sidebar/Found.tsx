import { type LucideIcon, Usb, Wifi } from 'lucide-react';
import type { ReactNode } from 'react';
import { parseAddress } from '../../shared/address.ts';
import type { Device, SerialPortInfo } from '../../shared/model/devices.ts';
import { baseName, printable } from '../../shared/text.ts';
import { useDevices } from '../app/devices.ts';
import { navigate } from '../app/navigation.ts';

/** A device on the network sends its log to this computer, so its console listens on every address. */
const SYSLOG_FROM_ANYWHERE = 'syslog+udp://0.0.0.0:5514';

interface Offer {
  key: string;
  icon: LucideIcon;
  name: string;
  detail: string;
  console: string;
}

function isSaved({ path, usb }: SerialPortInfo, devices: readonly Device[]): boolean {
  return devices
    .flatMap(({ links }) => links.flatMap(({ address }) => (address ? parseAddress(address).endpoint : [])))
    .some(
      (endpoint) =>
        endpoint.kind === 'serial' && (endpoint.usb?.includes(':') ? endpoint.usb === usb : endpoint.path === path),
    );
}

/** What has been noticed and is not saved. None of it has been opened. */
export function Found(): ReactNode {
  const { devices = [], found } = useDevices();
  const offers: Offer[] = [
    ...found.ports
      .filter((port) => port.vendorId && !isSaved(port, devices))
      .map(({ path, manufacturer, vendorId, productId }) => ({
        key: path,
        icon: Usb,
        name: baseName(path),
        detail: manufacturer ?? `${vendorId}:${productId}`,
        console: `serial://${path}`,
      })),
    ...found.network
      .filter(({ name }) => !devices.some((device) => device.name === name))
      .map(({ name, protocol, host, addresses }) => ({
        key: `${name} ${protocol}`,
        icon: Wifi,
        name,
        detail: addresses[0] ?? host,
        console: SYSLOG_FROM_ANYWHERE,
      })),
  ];
  if (offers.length === 0) return null;
  return (
    <>
      <h2 className="section-title sidebar-heading">Found</h2>
      <ul className="sidebar-devices">
        {offers.map(({ key, icon: Icon, name, detail, console }) => (
          <li key={key}>
            <button
              type="button"
              className="sidebar-item"
              title="Add as a device"
              onClick={() => navigate({ dialog: { name, console } })}
            >
              <Icon size={14} className="muted" />
              <span className="grow">
                <span className="sidebar-name clip">{printable(name)}</span>
                <span className="sidebar-detail clip">{printable(detail)}</span>
              </span>
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}
