import { expect, it } from 'vitest';
import { encodeFrame, FrameDecoder } from '../../main/protocols/wamr/frame.ts';
import { sleep } from '../../shared/async.ts';
import { WAIT } from '../support/ports.ts';
import { isEvent, RECORDINGS } from '../support/recordings.ts';
import { bootSimulator } from '../support/simulator.ts';

/** The real device's messages that the simulator leaves out, and those that only it prints. docs/wamr.md lists both. */
const ONLY_REAL =
  /^(connection established|sent \d+ bytes|Send request to app(let: | \w+ success)|Query Applets? success|Attribute |Tag: | {2}key: |App instance main|am_register|client: |unregister for|$)/;
const ONLY_SIMULATED = /^(App \w+ trapped in|#\d\d: |$)/;

const linesOf = (text: string, omitted: RegExp) =>
  text
    .split('\n')
    .filter((line) => !omitted.test(line))
    .sort();

/** A tick's count, which is its message id too, depends on when the recording subscribed. */
function withoutCount(frame: Buffer) {
  return isEvent(frame)
    ? Buffer.from(frame)
        .fill(0, 12, 16)
        .fill(0, frame.length - 4)
    : frame;
}

it.each(RECORDINGS)("answers host_tool's bytes in $name with the real device's", async ({ runs, deviceConsole }) => {
  const device = await bootSimulator();
  for (const { sent, received } of runs) {
    const link = await device.connect();
    const decoder = new FrameDecoder();
    const heard = [];
    link.receive(
      (bytes) => void heard.push(...[...decoder.push(bytes)].map((frame) => Buffer.from(encodeFrame(frame)))),
    );
    await link.write(sent, WAIT);
    // Where events are still subscribed to, one may slip in ahead of the reply.
    const relevant = () =>
      received.some(isEvent) ? heard.slice(0, received.length) : heard.filter((frame) => !isEvent(frame));
    if (received.length === 0) await sleep(300);
    await expect.poll(() => relevant().map(withoutCount), { interval: 5 }).toEqual(received.map(withoutCount));
    await link.close();
  }
  await expect.poll(() => linesOf(device.console(), ONLY_SIMULATED)).toEqual(linesOf(deviceConsole, ONLY_REAL));
});
