import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { FrameDecoder } from '../../main/protocols/wamr/frame.ts';
import { launch } from './cli.ts';
import { tempFolder } from './files.ts';

export const WAIT = { timeoutMs: 10_000 };

/** A server on loopback, or where it is told, until the test ends. */
export async function serveSockets(
  onSocket: (socket: Socket) => void,
  where: string | object = { port: 0, host: '127.0.0.1' },
) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}));
    onSocket(socket);
  });
  await once(server.listen(where), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return { port, endpoint: { kind: 'tcp', host: '127.0.0.1', port } as const, address: `wamr+tcp://127.0.0.1:${port}` };
}

/** A device that does what the test says with each frame. */
export function scriptedDevice(onFrame) {
  return serveSockets((socket) => {
    const decoder = new FrameDecoder();
    socket.on('data', (bytes) => {
      for (const item of decoder.push(bytes)) onFrame(item, socket);
    });
  });
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A pseudo-terminal whose far end is a socat address; by default, a second one. */
export async function serialPort(farEnd?: string) {
  const folder = tempFolder();
  const path = join(folder, 'near');
  const farPath = join(folder, 'far');
  const socat = launch('socat', [`pty,raw,echo=0,link=${path}`, farEnd ?? `pty,raw,echo=0,link=${farPath}`]);
  await expect.poll(() => existsSync(farEnd ? path : farPath)).toBe(true);
  return { path, farPath, unplug: () => socat.stop() };
}
