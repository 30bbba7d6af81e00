import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { type Endpoint, portName } from '../../../shared/address.ts';
import { explainSocketError } from '../../transports/socket.ts';
import { nextHostId, type ToWorker } from './messages.ts';

export type UdpEndpoint = Endpoint & { kind: 'udp' };

const SENDERS_REMEMBERED = 256;

/** The device's UDP port. Each datagram is a host of its own, which its reply goes back to. */
export class UdpPort {
  private readonly senders = new Map<number, RemoteInfo>();
  private reply: (bytes: Uint8Array, to: RemoteInfo) => void = () => {};

  constructor(private readonly toDevice: (message: ToWorker) => void) {}

  async bind(endpoint: UdpEndpoint): Promise<UdpEndpoint> {
    const socket = createSocket(endpoint.host.includes(':') ? 'udp6' : 'udp4', (bytes, sender) => {
      const host = nextHostId();
      this.senders.set(host, sender);
      if (this.senders.size > SENDERS_REMEMBERED) this.senders.delete(this.senders.keys().next().value as number);
      this.toDevice({ type: 'received', host, channel: 'udp', bytes });
      this.toDevice({ type: 'disconnected', host });
    });
    await once(socket.bind(endpoint.port, endpoint.host), 'listening').catch((error) =>
      Promise.reject(explainSocketError(error, portName(endpoint))),
    );
    socket.on('error', () => {});
    this.reply = (bytes, { port, address }) => socket.send(bytes, port, address);
    return { ...endpoint, port: socket.address().port };
  }

  send(bytes: Uint8Array, host: number | null): void {
    const sender = this.senders.get(host ?? 0);
    if (sender) this.reply(bytes, sender);
  }
}
