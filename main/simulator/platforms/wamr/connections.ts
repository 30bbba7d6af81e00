import type { Connection } from '../../../../shared/model/board.ts';
import type { AttributeValue } from '../../../../shared/model/messages.ts';
import { DEFAULT_BAUD } from '../../../../shared/serial-settings.ts';
import type { Board } from '../../board/board.ts';
import type { SocketRequest } from '../../board/socket-bridge.ts';
import { type Grant, parseGrant, type SocketAddress } from '../../setup/grants.ts';

export interface ConnectionClient {
  readonly name: string;
  /** Null when the far end has closed. */
  takeData(handle: number, bytes: Uint8Array | null): void;
}

type Settings = Record<string, AttributeValue>;

interface Open extends Connection {
  owner: ConnectionClient;
  /** Only for UDP. Null until the applet has chosen one. */
  peer?: SocketAddress | null;
}

const MAX_CONNECTIONS_PER_APPLET = 20;

function addressIn({ address, port }: Settings): SocketAddress {
  return { host: String(address), port: Number(port) };
}

/** Real TCP, UDP and serial connections, to what the user has granted and to nothing else. */
export class Connections {
  private readonly grants: Grant[];
  private readonly connections = new Map<number, Open>();
  private nextHandle = 1;

  constructor(private readonly board: Board) {
    this.grants = (board.settings.grants ?? []).map(parseGrant);
    board.panel.mount('connections', {
      state: () => ({ connections: [...this.connections.values()].map(({ owner: _, peer: __, ...shown }) => shown) }),
    });
  }

  /** -1 if it fails, with the reason on the console. */
  open(owner: ConnectionClient, kind: string, settings: Settings): number {
    const { sockets, scheduler, panel } = this.board;
    const handle = this.nextHandle;
    const [to, request] = this.plan(handle, kind, settings);
    const isFull =
      [...this.connections.values()].filter((other) => other.owner === owner).length >= MAX_CONNECTIONS_PER_APPLET;
    if (!request) {
      this.warnNotGranted(owner, to);
      return -1;
    }
    const failure = isFull ? `It has ${MAX_CONNECTIONS_PER_APPLET} connections already.` : sockets.request(request);
    if (failure !== null) {
      this.warn(owner, `could not open ${to}. ${failure}`);
      return -1;
    }
    const connection: Open = { handle, applet: owner.name, to, sent: 0, received: 0, owner };
    if (request.type === 'bind') connection.peer = null;
    this.connections.set(handle, connection);
    sockets.receivers.set(handle, (bytes) => {
      connection.received += bytes?.length ?? 0;
      panel.touch();
      owner.takeData(handle, bytes);
      if (!bytes) this.close(owner, handle);
    });
    scheduler.openSockets++;
    panel.touch();
    return this.nextHandle++;
  }

  send(owner: ConnectionClient, handle: number, bytes: Uint8Array): boolean {
    const connection = this.find(owner, handle);
    if (!connection || connection.peer === null) return false;
    if (this.board.sockets.request({ type: 'send', handle, bytes, to: connection.peer ?? null }) !== null) return false;
    connection.sent += bytes.length;
    this.board.panel.touch();
    return true;
  }

  choosePeer(owner: ConnectionClient, handle: number, settings: Settings): boolean {
    const connection = this.find(owner, handle);
    const peer = addressIn(settings);
    if (connection?.peer === undefined) return false;
    if (!this.granted('udp', peer)) {
      this.warnNotGranted(owner, `udp:${peer.host}:${peer.port}`);
      return false;
    }
    connection.peer = peer;
    return true;
  }

  close(owner: ConnectionClient, handle: number): void {
    const { sockets, scheduler, panel } = this.board;
    if (!this.find(owner, handle)) return;
    this.connections.delete(handle);
    sockets.receivers.delete(handle);
    sockets.request({ type: 'close', handle });
    scheduler.openSockets--;
    panel.touch();
  }

  closeAll(owner: ConnectionClient): void {
    for (const handle of this.connections.keys()) this.close(owner, handle);
  }

  private find(owner: ConnectionClient, handle: number): Open | undefined {
    const connection = this.connections.get(handle);
    return connection?.owner === owner ? connection : undefined;
  }

  private granted(kind: 'tcp' | 'udp', { host, port }: SocketAddress): Grant | undefined {
    return this.grants.find((grant) => grant.kind === kind && grant.asked.host === host && grant.asked.port === port);
  }

  /** The grant that it takes, and what to do if that has been given. */
  private plan(handle: number, kind: string, settings: Settings): [grant: string, SocketRequest | null] {
    if (kind === 'TCP') {
      const place = addressIn(settings);
      const grant = this.granted('tcp', place);
      const request: SocketRequest | null =
        grant?.kind === 'tcp' ? { type: 'open', handle, endpoint: { kind: 'tcp', ...grant.real } } : null;
      return [`tcp:${place.host}:${place.port}`, request];
    }
    if (kind === 'UART') {
      const path = this.grants.flatMap((grant) =>
        grant.kind === 'uart' && grant.asked === settings.device ? [grant.real] : [],
      )[0];
      const baud = Number(settings.baudrate) || DEFAULT_BAUD;
      return [
        `uart:${settings.device}`,
        path ? { type: 'open', handle, endpoint: { kind: 'serial', path, baud } } : null,
      ];
    }
    return kind === 'UDP' ? this.planUdp(handle, Number(settings['bind port'] ?? 0)) : [kind, null];
  }

  /** A port that the system picks needs no grant of its own, and hears only the peers that are granted. */
  private planUdp(handle: number, port: number): [grant: string, SocketRequest | null] {
    const places = (kind: 'udp' | 'udp-listen'): SocketAddress[] =>
      this.grants.flatMap((grant) => (grant.kind === kind ? [grant.asked] : []));
    const peers = places('udp');
    const listener = places('udp-listen').find((place) => place.port === port);
    if (port !== 0)
      return [`udp-listen:${port}`, listener ? { type: 'bind', handle, ...listener, onlyFrom: null } : null];
    const host = peers.every((peer) => peer.host.startsWith('127.')) ? '127.0.0.1' : '0.0.0.0';
    return peers.length > 0 ? ['udp', { type: 'bind', handle, host, port, onlyFrom: peers }] : ['udp:IP:PORT', null];
  }

  private warnNotGranted(owner: ConnectionClient, grant: string): void {
    this.warn(owner, `was refused a connection that is not granted: ${grant}`);
  }

  private warn({ name }: ConnectionClient, text: string): void {
    this.board.console.line(`warning: ${name} ${text}`);
  }
}
