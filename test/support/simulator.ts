import { readFileSync } from 'node:fs';
import binaryen from 'assemblyscript/binaryen';
import { expect, onTestFinished } from 'vitest';
import { WamrClient } from '../../main/protocols/wamr/client.ts';
import { describePayload } from '../../main/protocols/wamr/payload.ts';
import { startSimulator } from '../../main/simulator/simulator.ts';
import { openLink } from '../../main/transports/open.ts';
import { WAIT } from './ports.ts';

export const NO_PAYLOAD = { format: 99, payload: new Uint8Array() };

/** Assembles WebAssembly text, unvalidated. */
export function wat(text: string): Uint8Array {
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.MutableGlobals | binaryen.Features.SIMD128);
  return module.emitBinary();
}

/** Shorthands over a client, whichever device it talks to. */
export function drive(client: WamrClient, consoleText: () => string) {
  return {
    client,
    console: consoleText,
    printed: (text: string) => expect.poll(consoleText, { interval: 10 }).toContain(text),
    install: (name: string, module: string | Uint8Array, options = {}) =>
      client.install(name, typeof module === 'string' ? readFileSync(module) : module, options, WAIT),
    get: async (url: string, wait = WAIT) =>
      describePayload(await client.request('GET', url, NO_PAYLOAD, wait)).payload,
    /** For a request that will get no reply. */
    poke: (url: string) => void client.request('GET', url, NO_PAYLOAD, WAIT).catch(() => {}),
  };
}

/** A simulated device that lasts until the test ends, with its console collected. */
export async function bootSimulator(options = {}) {
  const simulator = await startSimulator({ platform: 'wamr', ...options });
  onTestFinished(() => simulator.stop());
  const chunks: Uint8Array[] = [];
  (await openLink(simulator.addresses[1].endpoint, WAIT)).receive((bytes) => void chunks.push(bytes));
  const connect = () => openLink(simulator.addresses[0].endpoint, WAIT);
  return { simulator, connect, ...drive(new WamrClient(await connect()), () => Buffer.concat(chunks).toString()) };
}
