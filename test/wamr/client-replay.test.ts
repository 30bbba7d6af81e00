import { expect, it } from 'vitest';
import { WamrClient } from '../../main/protocols/wamr/client.ts';
import { encodeFrame } from '../../main/protocols/wamr/frame.ts';
import { decodeRequest } from '../../main/protocols/wamr/packets.ts';
import { describePayload, encodePayload } from '../../main/protocols/wamr/payload.ts';
import { openLink } from '../../main/transports/open.ts';
import { scriptedDevice, WAIT } from '../support/ports.ts';
import { flag, isEvent, RECORDINGS, withMidOf } from '../support/recordings.ts';

const TIMED_OUT = 2;
const REFUSED = 160;

/** Does with our client what host_tool was asked to, and gives the payloads that came back. */
async function perform(client: WamrClient, { args, sent, received, payloadFile }) {
  const wait = { timeoutMs: Number(flag(args, '-t') ?? WAIT.timeoutMs) };
  const number = (name) => flag(args, name) && Number(flag(args, name));
  if (flag(args, '-i')) {
    const options = {
      type: flag(args, '--type'),
      heap: number('--heap'),
      timers: number('--timers'),
      watchdogMs: number('--watchdog'),
    };
    await client.install(flag(args, '-i'), decodeRequest(sent.subarray(8)).payload, options, wait);
  } else if (flag(args, '-u')) {
    await client.uninstall(flag(args, '-u'), wait);
  } else if (flag(args, '-d')) {
    await client.unsubscribe(flag(args, '-d'), wait);
  } else if (flag(args, '-s')) {
    const events = [];
    await client.subscribe(flag(args, '-s'), (event) => events.push(describePayload(event).payload), wait);
    await expect.poll(() => events).toHaveLength(received.filter(isEvent).length);
    return events;
  } else if (flag(args, '-q')) {
    return [await client.query(flag(args, '-q'), wait)];
  } else if (flag(args, '-q') === '') {
    const applets = await client.list(wait);
    const entries = applets.flatMap(({ name, heap }, index) => [
      [`applet${index + 1}`, name],
      [`heap${index + 1}`, heap],
    ]);
    return [{ num: applets.length, ...Object.fromEntries(entries) }];
  } else {
    const payload = encodePayload(payloadFile && { bytes: Buffer.from(payloadFile), as: 'json' });
    const response = await client.request(flag(args, '-A'), flag(args, '-r'), payload, wait);
    return [
      describePayload(response).attributes.reduce((all, each) => Object.assign(all, asHostToolPrints(each)), {
        status: response.status,
      }),
    ];
  }
  return [];
}

/** host_tool puts every number through a double, and prints bytes signed. */
function asHostToolPrints({ key, type, value }) {
  if (type === 'bytes') return { [key]: [...Int8Array.from(value)] };
  return { [key]: type === 'float32' ? Math.fround(value) : type.includes('int') ? Number(value) : value };
}

it('has all sixteen recordings', () => {
  expect(RECORDINGS).toHaveLength(16);
});

it.each(RECORDINGS)("sends host_tool's bytes in $name, and understands the real device's", async ({ runs }) => {
  for (const run of runs) {
    const heard = [];
    const { endpoint } = await scriptedDevice((item, socket) => {
      const frame = Buffer.from(encodeFrame(item));
      heard.push(withMidOf(frame, run.sent));
      for (const reply of run.received) socket.write(isEvent(reply) ? reply : withMidOf(reply, frame));
    });
    const client = new WamrClient(await openLink(endpoint, WAIT));
    const printed = (run.stdout.match(/^\{$.*?^\}/gms) ?? []).map((json) => JSON.parse(json));
    const outcome = await perform(client, run).catch((error) => error);
    await client.close();

    expect(heard).toEqual([run.sent]);
    if (run.exitCode === TIMED_OUT) expect(outcome.code).toBe('no-answer');
    else if (flag(run.args, '-r')) expect(outcome).toEqual([{ status: run.exitCode, ...printed[0] }]);
    else if (run.exitCode === REFUSED)
      expect(outcome.message).toBe(`The device refused: ${printed[0]['error message']}`);
    else expect(outcome).toEqual(printed);
  }
});
