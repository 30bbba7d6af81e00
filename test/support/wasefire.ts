import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { addSideTable, metadataOf } from '../../main/platforms/wasefire/payload.ts';
import { WasefireClient } from '../../main/protocols/wasefire/client.ts';
import { SocketFraming } from '../../main/protocols/wasefire/framing.ts';
import { sideTableFor } from '../../main/protocols/wasefire/side-table.ts';
import { startSimulator } from '../../main/simulator/simulator.ts';
import { openLink } from '../../main/transports/open.ts';
import { WasmModule } from '../../main/wasm/module.ts';
import { stripDebugSections } from '../../main/wasm/strip.ts';
import { serveSockets, WAIT } from './ports.ts';
import { wat } from './simulator.ts';

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
export const unhex = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));

export const stripped = (module: string | Uint8Array) =>
  stripDebugSections(new WasmModule(typeof module === 'string' ? readFileSync(module) : module));

/** An applet with one page of memory. `imports` gives each link name's number of parameters. */
export function applet(imports: Record<string, number>, { init = '', main = '', rest = '' }) {
  const declared = Object.entries(imports).map(
    ([name, count]) => `(import "env" "${name}" (func $${name} ${'(param i32) '.repeat(count)} (result i32)))`,
  );
  return wat(
    `(module ${declared.join(' ')} (memory 1) (func (export "init") ${init}) (func (export "main") ${main}) ${rest})`,
  );
}

/** Shorthands over a Wasefire device, whether real or simulated. */
export async function driveWasefire(endpoint, consoleText: () => string) {
  const client = new WasefireClient(await openLink(endpoint, WAIT), new SocketFraming());
  onTestFinished(() => client.close());
  return {
    client,
    endpoint,
    console: consoleText,
    printed: (text: string) => expect.poll(consoleText, { interval: 10 }).toContain(text),
    async install(module: string | Uint8Array, name = 'test') {
      const format = sideTableFor(await client.apiVersion(WAIT)) ?? 'new';
      await client.install(addSideTable(name, stripped(module), format), metadataOf(name), WAIT);
    },
    rpc: async (text: string) => Buffer.from(await client.rpc(Buffer.from(text), WAIT)).toString(),
    async ended() {
      await expect.poll(() => client.status(WAIT), { interval: 10 }).not.toBe('running');
      return client.status(WAIT);
    },
  };
}

/** A simulated Wasefire device that lasts until the test ends. */
export async function bootWasefire(options = {}) {
  const simulator = await startSimulator({ platform: 'wasefire', ...options });
  onTestFinished(() => simulator.stop());
  const chunks: Uint8Array[] = [];
  (await openLink(simulator.addresses[1].endpoint, WAIT)).receive((bytes) => void chunks.push(bytes));
  return {
    simulator,
    act: (action = null) => simulator.control('board.act', action),
    ...(await driveWasefire(simulator.addresses[0].endpoint, () => Buffer.concat(chunks).toString())),
  };
}

/** A device that answers each message, given in hex, as the test says. With null, it hangs up. */
export async function scriptedWasefire(
  answer: (request: string) => string | null | undefined | Promise<string | null>,
) {
  const { port, endpoint } = await serveSockets((socket) => {
    const framing = new SocketFraming();
    socket.on('data', async (bytes) => {
      for (const message of [...framing.push(bytes)]) {
        const response = await answer(hex(message));
        if (response === null) socket.end();
        else if (response !== undefined) socket.write(framing.encode(unhex(response)));
      }
    });
  });
  return { port, endpoint, address: `wasefire+tcp://127.0.0.1:${port}` };
}

/** Trades raw messages in hex. The answer is null if the device hangs up instead. */
export async function rawConnection(endpoint) {
  const link = await openLink(endpoint, WAIT);
  const framing = new SocketFraming();
  onTestFinished(() => link.close());
  let deliver: (answer: string | null) => void = () => {};
  link.receive((bytes) => {
    for (const message of framing.push(bytes)) deliver(hex(message));
  });
  void link.closed.then(() => deliver(null));
  return (request: string) =>
    new Promise<string | null>((resolve) => {
      deliver = resolve;
      link.write(framing.encode(unhex(request)), WAIT).catch(() => resolve(null));
    });
}

/** What an applet printed, without the device's own lines or the host runner's times. */
export function appletLines(text: string) {
  const own = /^(Wasefire is running|Host platform running|Applet running|The applet |$)/;
  return text
    .split('\n')
    .filter((line) => !own.test(line))
    .map((line) => line.replace(/^\d+\.\d{6}: /, ''));
}
