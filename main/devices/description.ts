/** What a device can do, which follows from its links. */

import {
  type Address,
  type Endpoint,
  formatAddress,
  type LinkRole,
  looksLikeAddress,
  roleOf,
} from '../../shared/address.ts';
import type { Device, LinkInfo } from '../../shared/model/devices.ts';
import { DEFAULT_BOARD } from '../../shared/model/wasefire.ts';
import { CAPABILITIES, isPlatform, type Platform, simulatedDeviceOf } from '../../shared/platforms/registry.ts';
import type { LinkState } from './connector.ts';
import { addressesOf, type DeviceRecord, isSamePort } from './registry.ts';

function simulatesMcuboot({ definition }: DeviceRecord): boolean {
  return 'simulates' in definition && simulatedDeviceOf(definition.simulates.platform).hasMcuboot;
}

/** The other link whose port the console is on, if it is. SMP on a stream is on a console by its nature. */
export function consoleSharedWith(record: DeviceRecord): LinkRole | null {
  const addresses = addressesOf(record);
  const console = addresses.find(({ protocol }) => protocol === 'console');
  const shares = ({ protocol, endpoint }: Address): boolean =>
    protocol !== 'console' &&
    endpoint.kind !== 'udp' &&
    (console ? isSamePort(endpoint, console.endpoint) : protocol === 'smp');
  const other = addresses.find(shares);
  return simulatesMcuboot(record) ? 'firmware' : other ? roleOf(other.protocol) : null;
}

export function rolesOf(record: DeviceRecord): LinkRole[] {
  if ('simulates' in record.definition)
    return simulatesMcuboot(record) ? ['applets', 'firmware', 'console'] : ['applets', 'console'];
  const roles = addressesOf(record).map(({ protocol }) => roleOf(protocol));
  return [...new Set([...roles, ...(consoleSharedWith(record) ? ['console' as const] : [])])];
}

/** Undefined for a simulated device, whose sockets change at each start. */
export function endpointOf(record: DeviceRecord, role: LinkRole): Endpoint | undefined {
  const owner = (role === 'console' && consoleSharedWith(record)) || role;
  return addressesOf(record).find(({ protocol }) => roleOf(protocol) === owner)?.endpoint;
}

/** Null for a device with no applet link. */
function platformOf(record: DeviceRecord): Platform | null {
  const { definition } = record;
  if ('simulates' in definition) return simulatedDeviceOf(definition.simulates.platform).platform;
  const [first] = addressesOf(record);
  return first && isPlatform(first.protocol) ? first.protocol : null;
}

export function describeDevice(record: DeviceRecord, stateOf?: (role: LinkRole) => LinkState): Device {
  const { name, definition } = record;
  const addresses = addressesOf(record);
  const roles = rolesOf(record);
  const links = roles.map((role, index): LinkInfo => {
    const address = addresses[index];
    const state = stateOf?.(role) ?? { status: 'idle', problem: null };
    return { role, address: address ? formatAddress(address) : null, ...state };
  });
  const simulated = 'simulates' in definition;
  const platform = platformOf(record);
  const hasBoards = simulated && simulatedDeviceOf(definition.simulates.platform).settings.includes('board');
  const board = hasBoards ? (definition.simulates.board ?? DEFAULT_BOARD) : null;
  const ownFirmware = platform && CAPABILITIES[platform].firmware;
  const firmware = roles.includes('firmware') ? 'mcuboot' : ownFirmware;
  const { kind, framing } = endpointOf(record, 'console') ?? {};
  // Text on a raw UART would be read as the start of a packet.
  const isRaw = framing === 'raw';
  return {
    name,
    platform,
    firmware,
    simulated,
    board,
    saved: !looksLikeAddress(name),
    opened: 'opened' in definition,
    console: roles.includes('console')
      ? { takesInput: Boolean(kind && !kind.startsWith('syslog') && !isRaw), hasResetLines: kind === 'serial' }
      : null,
    status: links[0]?.status ?? 'idle',
    links,
  };
}
