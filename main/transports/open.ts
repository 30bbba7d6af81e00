import type { Endpoint } from '../../shared/address.ts';
import { throwIfCancelled, type Wait } from '../../shared/async.ts';
import { openCommand } from './command.ts';
import type { Link } from './link.ts';
import { listenForDatagrams, listenForWebSockets } from './listeners.ts';
import { openSerial } from './serial.ts';
import { accept, dial } from './socket.ts';
import { openUdp } from './udp.ts';
import { openUsb } from './usb.ts';

export async function openLink(endpoint: Endpoint, wait: Wait): Promise<Link> {
  throwIfCancelled(wait.signal);
  switch (endpoint.kind) {
    case 'tcp':
    case 'unix':
      return dial(endpoint, wait);
    case 'listen':
      return accept(endpoint, wait);
    case 'udp':
      return openUdp(endpoint, wait);
    case 'syslog-udp':
      return listenForDatagrams(endpoint);
    case 'syslog-ws':
      return listenForWebSockets(endpoint);
    case 'exec':
      return openCommand(endpoint.command);
    case 'usb':
      return openUsb(endpoint, wait);
    case 'serial':
      return openSerial(endpoint, wait);
  }
}
