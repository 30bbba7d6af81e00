import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sleep } from '../../shared/async.ts';
import { launch, wasmdock, withDemo } from '../support/cli.ts';
import { jsonLines } from '../support/consoles.ts';
import { example, ROOT, tempFile, tempFolder } from '../support/files.ts';
import { freePort } from '../support/ports.ts';
import { peer } from './peers.ts';

async function crashTowards(address) {
  const cli = await withDemo();
  await cli.json('settings', 'collectors', address);
  await cli.json('applet', 'install', example('crasher'));
  await cli.failure(3, 'applet', 'request', '/crash');
}

async function rsyslog(input, port, action) {
  const config = `module(load="im${input}")\ninput(type="im${input}" address="127.0.0.1" port="${port}")\n${action}\n`;
  launch(peer('RSYSLOGD'), ['-n', '-iNONE', '-f', tempFile('rsyslog.conf', config)]);
  await sleep(500);
}

it.each(['udp', 'tcp'])('forwards a decoded crash to rsyslog over %s', async (transport) => {
  const port = await freePort();
  const file = join(tempFolder(), 'out');
  const template = 'template(name="t" type="string" string="%hostname%|%syslogseverity-text%|%msgid%|%msg%\\n")';
  await rsyslog(transport, port, `${template}\naction(type="omfile" file="${file}" template="t")`);
  await crashTowards(`syslog+${transport}://127.0.0.1:${port}`);
  await expect
    .poll(() => readFileSync(file, 'utf8'))
    .toMatch(
      /^demo\|info\|mark\|Installing crasher$[\s\S]*^demo\|err\|crash\| +#0 +settle_bill at \S*crasher.c:19:5$/m,
    );
});

it.each(['RSYSLOG_SyslogProtocol23Format', 'RSYSLOG_TraditionalForwardFormat', 'RSYSLOG_ForwardFormat'])(
  'reads what rsyslog sends as %s',
  async (template) => {
    const cli = wasmdock();
    const ours = await freePort();
    const theirs = await freePort();
    const follow = cli.start('logs', '-f', '--json', '-d', `syslog+udp://127.0.0.1:${ours}`);
    await rsyslog('udp', theirs, `action(type="omfwd" target="127.0.0.1" port="${ours}" template="${template}")`);
    await sleep(1000);
    await launch('logger', [
      '-d',
      '-n',
      '127.0.0.1',
      '-P',
      String(theirs),
      '-p',
      'local0.warning',
      '-t',
      'thermo',
      '--rfc3164',
      'too hot',
    ]).ended;
    await follow.waitFor(/too hot/);
    const entry = jsonLines(follow.output.stdout).at(-1);
    expect(entry).toMatchObject({
      level: 'warn',
      source: expect.stringMatching(/.\/thermo$/),
      text: expect.stringMatching(/^ ?too hot$/),
    });
    expect(Math.abs(Date.parse(entry.deviceTime) - Date.now())).toBeLessThan(30_000);
  },
);

it('forwards a decoded crash to the OpenTelemetry Collector', async () => {
  const port = await freePort();
  const config = {
    receivers: { otlp: { protocols: { http: { endpoint: `127.0.0.1:${port}` } } } },
    exporters: { debug: { verbosity: 'detailed' } },
    service: {
      telemetry: { metrics: { level: 'none' } },
      pipelines: { logs: { receivers: ['otlp'], exporters: ['debug'] } },
    },
  };
  const collector = launch(peer('OTELCOL'), ['--config', `file:${tempFile('config.yaml', JSON.stringify(config))}`]);
  await collector.waitFor(/Everything is ready/, 'stderr');
  await crashTowards(`http://127.0.0.1:${port}`);
  expect(
    await collector.waitFor(
      /service.name: Str\(demo\)[\s\S]*SeverityNumber: Error\(17\)[\s\S]*exception.stacktrace: Str\( +#0 +settle_bill/,
      'stderr',
    ),
  ).toBeTruthy();
});

it('finds a device by real mDNS, in a network namespace of its own', async () => {
  const announce = `new (require('bonjour-service').Bonjour)().publish({ name: 'dock 1', type: 'ewasm', protocol: 'udp', port: 14321, txt: { v: '1' } })`;
  const script = `ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo || exit
    "$0" -e "$1" & sleep 2; "$0" dist/wasmdock.cjs devices --json; "$0" dist/wasmdock.cjs devices --json --mdns; kill $!`;
  const { stdout, stderr } = await launch('unshare', ['-rn', 'sh', '-c', script, process.execPath, announce], {
    cwd: ROOT,
    env: wasmdock().env,
  }).ended;
  expect(
    jsonLines(stdout).map(({ network }) => network),
    stderr,
  ).toMatchObject([[], [{ name: 'dock 1', port: 14321, txt: { v: '1' } }]]);
});
