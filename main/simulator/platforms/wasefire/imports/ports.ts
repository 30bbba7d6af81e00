import type { PortName } from '../../../../../shared/model/board.ts';
import { check } from '../../../../protocols/wasefire/errors.ts';
import { CTAP_PACKET_BYTES } from '../hardware.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

const EVENTS = ['read', 'write'];

/** Writes never come up short here, so the event for "writable again" is never needed, and never comes. */
export function portImports({
  buffers,
  events,
  hardware,
}: WasefireImportContext): WasefireImports<'uart' | 'usb-serial' | 'usb-ctap'> {
  const read = (name: PortName, address: number, length: number): number => {
    const count = hardware.port(name).read(buffers.output(address, length));
    if (count > 0) hardware.touch();
    return count;
  };
  const write = (name: PortName, address: number, length: number): number => {
    if (length > 0) hardware.transmit(name, buffers.input(address, length));
    return length;
  };
  const uart = (index: number): PortName => {
    check(index < hardware.profile.uarts, 'User:OutOfBounds');
    return 'uart';
  };
  const source = (name: PortName, event: number): string => {
    if (name === 'uart') check(event < EVENTS.length, 'User:OutOfBounds');
    trapUnless(event < EVENTS.length, `${event} is not an event`);
    return `${name} ${EVENTS[event]}`;
  };
  return {
    uac: () => hardware.profile.uarts,
    // There is no wire, so there is no speed to set and nothing to power up.
    uaz: (index) => void uart(index),
    uaa: (index) => void uart(index),
    uab: (index) => void uart(index),
    uar: (index, address, length) => read(uart(index), address, length),
    uaw: (index, address, length) => write(uart(index), address, length),
    uae: (index, event, func, data) => events.register(source(uart(index), event), func, data),
    uad: (index, event) => events.unregister(source(uart(index), event)),

    usr: (address, length) => read('usb-serial', address, length),
    usw: (address, length) => write('usb-serial', address, length),
    use: (event, func, data) => events.register(source('usb-serial', event), func, data),
    usd: (event) => events.unregister(source('usb-serial', event)),
    usf() {},

    ucr: (packet) => read('usb-ctap', packet, CTAP_PACKET_BYTES) > 0,
    ucw: (packet) => write('usb-ctap', packet, CTAP_PACKET_BYTES) > 0,
    uce: (event, func, data) => events.register(source('usb-ctap', event), func, data),
    ucd: (event) => events.unregister(source('usb-ctap', event)),
  };
}
