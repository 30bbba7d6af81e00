import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { portName } from '../../shared/address.ts';
import { LIMITS } from '../../shared/limits.ts';
import { Callee, type Dispatch } from '../../shared/rpc/callee.ts';
import { decodeMessage, encodeMessage } from '../../shared/rpc/wire.ts';
import { interfaceFile } from '../core/interface-files.ts';
import { listen } from '../transports/socket.ts';
import { refuseForeign, refuseWithoutToken, splitUrl } from './guard.ts';

export interface InterfaceServer {
  /** With its token. */
  url: string;
  close(): Promise<void>;
}

/** Scripts and styles are the same for everyone, so only the page and the API need the token. */
function serveFile(request: IncomingMessage, response: ServerResponse, token: string): void {
  const { path } = splitUrl(request);
  const isAsset = /\.(js|css|svg)$/.test(path);
  const refusal = refuseForeign(request) ?? (isAsset ? null : refuseWithoutToken(request, token));
  const file = refusal ? null : interfaceFile(path);
  if (file) response.writeHead(200, file.headers).end(file.body);
  else
    response.writeHead(refusal?.status ?? 404, { 'Content-Type': 'text/plain' }).end(refusal?.reason ?? 'Not found.');
}

function serveApi(socket: WebSocket, dispatch: Dispatch): void {
  const callee = new Callee(dispatch, (message) => socket.send(encodeMessage(message), () => {}));
  socket.on('message', (bytes: Buffer) => callee.receive(decodeMessage(bytes)));
  socket.on('error', () => socket.terminate());
  socket.on('close', () => void callee.close());
}

/** Serves the interface and carries its calls, on loopback only. */
export async function serveInterface(dispatch: Dispatch, port: number): Promise<InterfaceServer> {
  const token = randomBytes(24).toString('base64url');
  const sockets = new WebSocketServer({ noServer: true, maxPayload: LIMITS.moduleBytes + LIMITS.traceBytes });
  const server = createServer((request, response) => serveFile(request, response, token));
  server.on('upgrade', (request, socket, head) => {
    const refusal = refuseForeign(request) ?? refuseWithoutToken(request, token);
    socket.on('error', () => socket.destroy());
    if (refusal)
      socket.end(`HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nConnection: close\r\n\r\n`, () =>
        socket.destroy(),
      );
    else sockets.handleUpgrade(request, socket, head, (accepted) => serveApi(accepted, dispatch));
  });
  const endpoint = await listen(server, { kind: 'tcp', host: '127.0.0.1', port });
  return {
    url: `http://${portName(endpoint)}/?token=${token}`,
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
