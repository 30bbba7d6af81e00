import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { Collector } from '../../main/logs/forwarding/collector.ts';
import { encodeRecords } from '../../main/logs/segment.ts';
import { withDemo } from '../support/cli.ts';
import { tcpConsole } from '../support/consoles.ts';
import { example } from '../support/files.ts';
import { freePort, serveSockets } from '../support/ports.ts';

/** Answers with each status in turn, and then with 200. */
async function otlpServer(statuses = [], port = 0) {
  const [records, requests] = [[], []];
  const server = createServer(async (request, response) => {
    const { resourceLogs } = JSON.parse(Buffer.concat(await request.toArray()));
    response.statusCode = statuses.shift() ?? 200;
    requests.push(request);
    for (const { scopeLogs } of response.statusCode === 200 ? resourceLogs : [])
      records.push(...scopeLogs[0].logRecords);
    response.end('{}');
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return {
    address: `http://127.0.0.1:${server.address().port}`,
    records,
    requests,
    bodies: () => records.map(({ body }) => body.stringValue),
  };
}

function collectorAt(address) {
  const collector = new Collector(
    address,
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
  return { status: collector.status, add };
}

it('forwards a decoded crash over OTLP before the command ends, with the headers that are set', async () => {
  const [cli, { address, records, requests }] = [await withDemo(), await otlpServer()];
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

it('keeps the latest within its limit while a collector is away, and tells it of the gap', async () => {
  const port = await freePort();
  const { add, status } = collectorAt(`http://127.0.0.1:${port}`);
  add('first');
  await expect.poll(() => status.problem?.message).toMatch('cannot be reached');
  for (let index = 0; index < 400; index++) add(`${index} ${'x'.repeat(60_000)}`);
  const { dropped } = status;
  expect(dropped).toBe(122);
  const server = await otlpServer([], port);
  await expect.poll(() => status).toMatchObject({ waiting: 0, sent: 401 - dropped, problem: null });
  expect(server.bodies().map((body) => body.replace(/ x+$/, ''))).toEqual([
    'first',
    '122 lines could not be forwarded',
    ...Array.from({ length: 278 }, (_, index) => String(122 + index)),
  ]);
});

it('says that a syslog collector is away, and sends it what waited, framed, when it comes', async () => {
  const [{ cli, print }, port] = [await tcpConsole(), await freePort()];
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
