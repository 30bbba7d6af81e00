import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { openLink } from '../../transports/open.ts';
import { explainSocketError } from '../../transports/socket.ts';
import type { SocketRequest } from '../board/socket-bridge.ts';
import type { SocketAddress } from '../setup/grants.ts';

/** Every applet on the device waits while one connects or sends. */
const WAIT = { timeoutMs: 3000 };
/** Datagrams cannot be paused, so past this many they are lost, as on a network. */
const MAX_WAITING_DATAGRAMS = 256;

interface Socket {
  send(bytes: Uint8Array, to: SocketAddress | null): Promise<unknown>;
  close(): Promise<unknown>;
}

/** The real sockets and serial ports that applets have opened. The applets' thread has checked the grants. */
export class Sockets {
  private readonly open = new Map<number, Socket>();

  constructor(private readonly deliver: (handle: number, bytes: Uint8Array | null) => Promise<unknown>) {}

  async serve(request: SocketRequest): Promise<void> {
    const { handle } = request;
    const socket = this.open.get(handle);
    if (request.type === 'open') this.open.set(handle, await this.connect(request));
    else if (request.type === 'bind') this.open.set(handle, await this.bind(request));
    else if (request.type === 'send') await socket?.send(request.bytes, request.to);
    else if (this.open.delete(handle)) await socket?.close();
  }

  private async connect({ handle, endpoint }: SocketRequest & { type: 'open' }): Promise<Socket> {
    const link = await openLink(endpoint, WAIT);
    link.receive(async (bytes) => void (await this.deliver(handle, new Uint8Array(bytes))));
    void link.closed.then(() => this.deliver(handle, null));
    return { send: (bytes) => link.write(bytes, WAIT), close: () => link.close() };
  }

  private async bind({ handle, host, port, onlyFrom }: SocketRequest & { type: 'bind' }): Promise<Socket> {
    let waiting = 0;
    const socket = createSocket('udp4', async (bytes, sender) => {
      const isGranted = onlyFrom?.some((peer) => peer.host === sender.address && peer.port === sender.port) ?? true;
      if (!isGranted || waiting >= MAX_WAITING_DATAGRAMS) return;
      waiting++;
      await this.deliver(handle, new Uint8Array(bytes));
      waiting--;
    });
    try {
      await once(socket.bind(port, host), 'listening');
    } catch (error) {
      socket.close();
      throw explainSocketError(error, `${host}:${port}`);
    }
    socket.on('error', () => {});
    const send = promisify<Uint8Array, number | undefined, string | undefined, number>(socket.send.bind(socket));
    return { send: (bytes, to) => send(bytes, to?.port, to?.host), close: () => once(socket.close(), 'close') };
  }
}
