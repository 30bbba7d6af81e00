import { chmodSync, createWriteStream, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { wasmdock } from './cli.ts';
import { tempFolder } from './files.ts';
import { serveSockets } from './ports.ts';

export const jsonLines = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** A saved device whose console the test prints on, and listens to. */
export async function tcpConsole(cli = wasmdock(), name = 'board') {
  const far = { socket: null, received: '' };
  const { port } = await serveSockets((socket) => {
    far.socket = socket.on('close', () => {
      if (far.socket === socket) far.socket = null;
    });
    socket.on('data', (bytes) => {
      far.received += bytes.toString('latin1');
    });
  });
  await cli.json('devices', 'add', name, `console+tcp://127.0.0.1:${port}`);
  const print = async (text) => {
    await expect.poll(() => far.socket, { interval: 10 }).not.toBeNull();
    await new Promise((resolve) => far.socket.write(text, resolve));
  };
  return { cli, far, print };
}

/** Writes to a pseudo-terminal's far end. */
export function farEnd(path: string) {
  return createWriteStream(path, { flags: 'r+' }).on('error', () => {});
}

/** Puts a `udevadm` on the CLI's path that lists what the result is told is plugged in. */
export function fakeUdev(cli) {
  const folder = tempFolder();
  const listing = join(folder, 'listing');
  writeFileSync(join(folder, 'udevadm'), `#!/bin/sh\nexec cat '${listing}'\n`);
  chmodSync(join(folder, 'udevadm'), 0o755);
  cli.env.PATH = folder + delimiter + cli.env.PATH;
  const describe = ({ path, serial = '', port = '00' }) =>
    `P: /x\nN: ttyACM0\nE: DEVNAME=${path}\nE: ID_VENDOR_ENC=Acme\\x20Labs\nE: ID_VENDOR_ID=1366\nE: ID_MODEL_ID=1051\n` +
    `E: ID_SERIAL_SHORT=${serial}\nE: DEVLINKS=/dev/serial/by-id/usb-Acme_${serial}-if${port}\n`;
  const plugged = (ports) => writeFileSync(listing, `${ports.map(describe).join('\n')}\n`);
  plugged([]);
  return plugged;
}
