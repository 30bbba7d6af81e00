/** An applet that makes whichever import call an RPC request describes, so that a test can call the API directly. */
import { IMPORTS } from '../../main/protocols/wasefire/abi.ts';
import { WasefireError } from '../../main/protocols/wasefire/errors.ts';
import { arityOf } from '../../main/wasm/module.ts';
import { WAIT } from './ports.ts';
import { applet, hex, unhex } from './wasefire.ts';

const ARITIES = Object.fromEntries([...IMPORTS].map(([name, { type }]) => [name, arityOf(type).parameters]));
const NAMES = Object.keys(ARITIES);

/** A request is the import's number, eight arguments and then the buffers. It comes back with what `alloc` gave. */
const REQUEST = 1024;
const HEADER = 40;
const word = (index: number) => `(i32.load (i32.const ${REQUEST + 4 * index}))`;

const PUPPET = applet(ARITIES, {
  main: '(drop (call $ppe (i32.const 1) (i32.const 0)))',
  rest: `(global $end (mut i32) (i32.const 0))
    (func (export "alloc") (param $size i32) (param i32) (result i32) (local $start i32)
      (local.set $start (global.get $end))
      (global.set $end (i32.add (local.get $start) (local.get $size)))
      (local.get $start))
    (func $perform (result i32)
      ${NAMES.map((name, index) => {
        const values = Array.from({ length: ARITIES[name] }, (_, at) => word(at + 1)).join(' ');
        return `(if (i32.eq ${word(0)} (i32.const ${index})) (then (return (call $${name} ${values}))))`;
      }).join('\n')}
      (unreachable))
    (func (export "cb1") (param i32 i32 i32))
    (func (export "cb0") (param $handler i32) (param i32)
      (if (i32.ne (local.get $handler) (i32.const 1)) (then (return)))
      (global.set $end (i32.const ${REQUEST}))
      (if (i32.ne (call $ppr (i32.const 8) (i32.const 12)) (i32.const 1)) (then (return)))
      (i32.store (i32.const ${REQUEST}) (call $perform))
      (drop (call $ppw (i32.const ${REQUEST}) (i32.sub (global.get $end) (i32.const ${REQUEST})))))`,
});

/** Room for an output. */
export const room = (size: number) => '00'.repeat(size);
export const text = (value: string) => Buffer.from(value).toString('hex');

function errorName(result: number) {
  return new WasefireError(~result >>> 16, ~result & 0xffff).message;
}

/** A string is a buffer, in hex. `buffers` are their contents afterwards. A trap restarts the puppet. */
export async function installPuppet(device) {
  await device.install(PUPPET, 'puppet');
  const call = async (name: string, ...args: (number | string)[]) => {
    const header = new Int32Array(HEADER / 4).fill(NAMES.indexOf(name), 0, 1);
    const spans = [];
    let body = '';
    args.forEach((arg, index) => {
      header[index + 1] = typeof arg === 'number' ? arg : REQUEST + HEADER + body.length / 2;
      if (typeof arg === 'number') return;
      spans.push([body.length, body.length + arg.length]);
      body += arg.padEnd(Math.ceil(arg.length / 16) * 16, '0');
    });
    try {
      const response = Buffer.from(
        await device.client.rpc(Buffer.concat([new Uint8Array(header.buffer), unhex(body)]), WAIT),
      );
      const result = response.readInt32LE(0);
      const after = hex(response.subarray(HEADER));
      return {
        result: result < 0 ? errorName(result) : result,
        buffers: spans.map((span) => after.slice(...span)),
        allocated: after.slice(body.length),
      };
    } catch {
      const result = await device.client.status(WAIT);
      await device.client.call('appletReboot', null, WAIT);
      return { result, buffers: [], allocated: '' };
    }
  };
  return { call, result: async (name: string, ...args: (number | string)[]) => (await call(name, ...args)).result };
}
