import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { Collector } from '../../main/logs/forwarding/collector.ts';
import { readFailureReason, readReceipt } from '../../main/logs/forwarding/otlp-response.ts';
import { encodeRecords } from '../../main/logs/segment.ts';
import { HttpClient } from '../../main/protocols/http/client.ts';
import { withDemo } from '../support/cli.ts';
import { tcpConsole } from '../support/consoles.ts';
import { example } from '../support/files.ts';
import { freePort, serveSockets } from '../support/ports.ts';
import { otlpServer } from '../support/web-servers.ts';

function collectorAt(address) {
  const collector = new Collector(
    address,
    new HttpClient(() => []),
    (entry) => entry,
    () => {},
  );
  onTestFinished(() => collector.close(0));
  const add = (...lines) =>
    collector.add({
      device: 'd',
      firstLine: 0,
      count: lines.length,
      records: encodeRecords(
        1000,
        'output',
        lines.map((line) => Buffer.from(line)),
      ),
    });
  return { status: collector.status, add, close: (graceMs) => collector.close(graceMs) };
}

it('forwards a decoded crash over OTLP before the command ends, with the headers that are set', async () => {
  const cli = await withDemo();
  const { address, records, requests } = await otlpServer();
  cli.env.OTEL_EXPORTER_OTLP_HEADERS = 'authorization=Bearer%20key';
  await cli.json('settings', 'collectors', address);
  await cli.json('applet', 'install', example('crasher'));
  await cli.failure(3, 'applet', 'request', '/crash');
  expect(requests[0]).toMatchObject({ url: '/v1/logs', headers: { authorization: 'Bearer key' } });
  expect(records.find(({ body }) => body.stringValue.includes('crashed in'))).toMatchObject({
    severityNumber: 17,
    attributes: expect.arrayContaining([
      { key: 'exception.stacktrace', value: { stringValue: expect.stringMatching(/settle_bill at \S*crasher.c:19/) } },
    ]),
  });
});

it('tries again while a collector is busy, and not when it refuses', async () => {
  const server = await otlpServer([503, 429, 200, 400]);
  const { add, status } = collectorAt(server.address);
  add('kept');
  await expect.poll(() => status.sent).toBe(1);
  add('refused');
  await expect.poll(() => status.problem?.message).toMatch('status 400');
  add('next');
  await expect.poll(server.bodies).toEqual(['kept', '1 line could not be forwarded', 'next']);
});

it.each(['2', 2])('counts %j lines of a partial success as rejected, and does not send them again', async (count) => {
  const server = await otlpServer([
    { json: { partialSuccess: { rejectedLogRecords: count, errorMessage: 'too\nold' } } },
  ]);
  const { add, status } = collectorAt(server.address);
  add('a', 'b', 'c');
  await expect.poll(() => status).toMatchObject({ sent: 1, rejected: 2, dropped: 0, waiting: 0 });
  expect(status.problem.message).toBe('The collector has rejected some lines (too old).');
  add('d');
  await expect.poll(() => status).toMatchObject({ sent: 2, rejected: 2, problem: null, remark: 'too old' });
  expect(server.bodies()).toEqual(['a', 'b', 'c', 'd']);
});

it.each([
  [{ partialSuccess: {} }, { sent: 1, rejected: 0, problem: null, remark: null }],
  [{ partialSuccess: { errorMessage: 'use gzip' } }, { sent: 1, rejected: 0, problem: null, remark: 'use gzip' }],
  [{ partialSuccess: { rejectedLogRecords: '9' } }, { sent: 0, rejected: 1 }],
  ['x'.repeat(4 * 1024 * 1024), { sent: 0, dropped: 1 }],
])('counts a line by the body of the answer, case %#', async (json, expected) => {
  const { add, status } = collectorAt((await otlpServer([{ json }])).address);
  add('line');
  await expect.poll(() => status).toMatchObject({ ...expected, waiting: 0 });
});

it('tells the user of rejected lines, and `doctor` still counts them when all is well again', async () => {
  const server = await otlpServer([{ json: { partialSuccess: { rejectedLogRecords: '1', errorMessage: 'too old' } } }]);
  const { cli, print } = await tcpConsole();
  await cli.json('settings', 'collectors', server.address);
  const follow = cli.start('logs', '-f');
  await print('first\n');
  await follow.waitFor(/has rejected some lines \(too old\)/, 'stderr');
  await print('second\n');
  await expect.poll(async () => (await cli.run('doctor')).stdout).toMatch('1 rejected. It last said: too old');
});

it('reads any body as a count and one line of text', () => {
  const partial = fc.record({ rejectedLogRecords: fc.jsonValue(), errorMessage: fc.jsonValue() }, { requiredKeys: [] });
  const json = fc.oneof(fc.jsonValue(), fc.record({ partialSuccess: partial, message: fc.jsonValue() }));
  const bodies = fc.oneof(
    fc.uint8Array(),
    json.map((value) => Buffer.from(JSON.stringify(value))),
  );
  fc.assert(
    fc.property(bodies, (body) => {
      const { rejected, remark } = readReceipt(body);
      expect(Number.isSafeInteger(rejected) && rejected >= 0).toBe(true);
      expect(remark + readFailureReason(body)).toMatch(/^.{0,600}$/);
    }),
  );
});

it.each([
  ['in seconds', { 'retry-after': '1' }],
  ['as a date', { date: 'Sun, 06 Nov 1994 08:49:37 GMT', 'retry-after': 'Sun, 06 Nov 1994 08:49:38 GMT' }],
])('does not come back sooner than a collector asks, %s', async (_, headers) => {
  const server = await otlpServer([{ status: 429, headers }]);
  const { add, status } = collectorAt(server.address);
  add('kept');
  await expect.poll(() => status.sent).toBe(1);
  // Only a lower bound, which a slow machine cannot break. Unasked, it would be back after a quarter of a second.
  expect(server.requests[1].arrivedAt - server.requests[0].arrivedAt).toBeGreaterThan(950);
});

it('makes no last try during a pause that the collector asked for', async () => {
  const server = await otlpServer([
    { status: 503, headers: { 'retry-after': '600' }, json: { message: 'queue full' } },
  ]);
  const { add, status, close } = collectorAt(server.address);
  add('waiting');
  await expect.poll(() => status.problem?.message).toMatch('status 503 (queue full). It asks for a pause.');
  await close(500);
  expect(server.requests).toHaveLength(1);
  expect(status).toMatchObject({ sent: 0, dropped: 1 });
});

it('keeps the latest within its limit while a collector is away, and tells it of the gap', async () => {
  const port = await freePort();
  const { add, status } = collectorAt(`http://127.0.0.1:${port}`);
  add('first');
  await expect.poll(() => status.problem?.message).toMatch('cannot be reached');
  for (let index = 0; index < 400; index++) add(`${index} ${'x'.repeat(60_000)}`);
  const { dropped } = status;
  expect(dropped).toBe(122);
  const server = await otlpServer([], { port });
  await expect.poll(() => status).toMatchObject({ waiting: 0, sent: 401 - dropped, problem: null });
  expect(server.bodies().map((body) => body.replace(/ x+$/, ''))).toEqual([
    'first',
    '122 lines could not be forwarded',
    ...Array.from({ length: 278 }, (_, index) => String(122 + index)),
  ]);
});

it('says that a syslog collector is away, and sends it what waited, framed, when it comes', async () => {
  const { cli, print } = await tcpConsole();
  const port = await freePort();
  expect((await cli.failure(2, 'settings', 'collectors', 'syslog://x')).hint).toMatch('syslog+tcp://');
  await cli.json('settings', 'collectors', `syslog+tcp://127.0.0.1:${port}`);
  const follow = cli.start('logs', '-f');
  await print('\x1b[33mW (1) my tag: é\x07\n');
  await follow.waitFor(/Logs are not reaching their collector/, 'stderr');
  expect((await cli.run('doctor')).stdout).toMatch(/problem +syslog\+tcp/);
  const pieces = [];
  const received = () => Buffer.concat(pieces).toString();
  await serveSockets((socket) => socket.on('data', (bytes) => pieces.push(bytes)), { port, host: '127.0.0.1' });
  await expect.poll(received).toMatch(/^\d+ <12>1 \S+Z board my_tag - output - W \(1\) my tag: é\\x07$/);
  expect(Number.parseInt(received(), 10)).toBe(Buffer.byteLength(received().replace(/^\d+ /, '')));
});
