import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { segmentPath } from '../../main/logs/stored-log.ts';
import { Database } from '../../main/store/database.ts';
import { sleep } from '../../shared/async.ts';
import { places, wasmdock } from '../support/cli.ts';
import { jsonLines, tcpConsole } from '../support/consoles.ts';
import { fixture, tempFile } from '../support/files.ts';
import { freePort } from '../support/ports.ts';
import { SAVED_FORMS } from '../support/scenarios.ts';

const node = (script) => `console+exec://"${process.execPath}" "${tempFile('my tool.cjs', script)}"`;

describe('a console', () => {
  it('gives split characters, bad bytes, NULs and bare CRs right, and a prompt with no ending', async () => {
    const { cli, print } = await tcpConsole();
    const follow = cli.start('logs', '--follow');
    await print(Buffer.from('caf\xc3', 'latin1'));
    await sleep(100);
    await print(Buffer.from('\xa9\r\nbad \xff\0\n10%\r20%\r\n\x1b]0;x\x07\x1b[2Juart:~$ ', 'latin1'));
    await follow.waitFor(/uart:~\$ /);
    expect((await follow.stop()).stdout).toBe('café\nbad \ufffd\\x00\n10%\n20%\nuart:~$ \n');
    expect((await cli.run('logs', '--hex', '--find', 'CAF')).stdout).toMatch(/^63 61 66 c3 a9 0d 0a +caf\.{4}\n$/);
    expect((await cli.run('logs', '--tail', '2')).stdout).toBe('20%\nuart:~$ \n');
  });

  it('shows output that has no line break and no pause', async () => {
    const { cli, print } = await tcpConsole();
    const follow = cli.start('logs', '--follow');
    const dots = setInterval(() => void print('.').catch(() => {}), 100);
    await follow.waitFor(/^\.{10,}\n/).finally(() => clearInterval(dots));
    expect(follow.output.stderr).toBe('');
  });

  it('is sent lines with any ending, and bytes', async () => {
    const { cli, far } = await tcpConsole();
    for (const args of [
      ['kernel', 'uptime'],
      ['é', '--ending', 'CRLF'],
      ['--ending', 'cr'],
      ['00 ff', '--hex'],
    ])
      await cli.json('send', ...args);
    await expect.poll(() => far.received).toBe('kernel uptime\n\xc3\xa9\r\n\r\0\xff');
    expect((await cli.failure(1, 'devices', 'reset')).message).toBe('board has no console on a serial port.');
  });

  it('is merged with another by time, with a mark where a board started', async () => {
    const one = await tcpConsole();
    const other = await tcpConsole(one.cli, 'other');
    const follow = one.cli.start('logs', '-f', '-d', 'board', '-d', 'other');
    for (const [{ print }, text] of [
      [one, 'first'],
      [other, 'second'],
      [one, '*** Booting Zephyr OS build v4 ***'],
    ]) {
      await print(`${text}\n`);
      await follow.waitFor(new RegExp(text.replaceAll('*', '.')));
    }
    expect((await follow.stop()).stdout).toMatch(/^board \| first\nother \| second\nboard \| \*/);
    const entries = jsonLines((await one.cli.run('logs', '--json', '-d', 'other', '-d', 'board')).stdout);
    expect(entries.map(({ device, kind }) => `${device} ${kind}`)).toEqual([
      'board output',
      'other output',
      'board mark',
      'board output',
    ]);
  });

  it('goes on when the disk is full, and says so once', async () => {
    const { cli, print } = await tcpConsole();
    const folder = join(cli.home, 'devices/1/log');
    mkdirSync(folder, { recursive: true });
    for (const path of [segmentPath(folder, 0), join(cli.home, 'core.log')]) {
      rmSync(path, { force: true });
      symlinkSync('/dev/full', path);
    }
    const follow = cli.start('logs', '--follow');
    for (const text of ['one', 'two']) {
      await print(`${text}\n`);
      await follow.waitFor(new RegExp(text));
    }
    expect(await follow.stop()).toMatchObject({
      stdout: 'one\ntwo\n',
      stderr: expect.stringMatching(
        /^warning: The log of board is not being stored: the disk is full\. Make room .*\n$/,
      ),
    });
  });

  it('keeps all that was shown, in order, when wasmdock is killed in a flood', async () => {
    const { cli, print } = await tcpConsole();
    const follow = cli.start('logs', '--follow', '--grep', '000$');
    let flooding = true;
    onTestFinished(() => {
      flooding = false;
    });
    const flood = (async () => {
      for (let next = 0; flooding; ) {
        await print(Array.from({ length: 500 }, () => `line ${next++}\n`).join(''));
        // While the core keeps up, no write waits, and this test would never get to read what was shown.
        await sleep(0);
      }
    })();
    await follow.waitFor(/line 50000/);
    // The core is the command's only child.
    const core = Number(readFileSync(`/proc/${follow.child.pid}/task/${follow.child.pid}/children`, 'utf8'));
    const shown = Number(/(\d+)\n$/.exec(follow.output.stdout)[1]);
    flooding = false;
    process.kill(core, 'SIGKILL');
    await Promise.all([follow.ended, Promise.race([flood, sleep(500)])]);
    const lines = (await cli.run('logs')).stdout.split('\n').slice(0, -1);
    expect(lines.length).toBeGreaterThan(shown);
    expect(lines.findIndex((line, index) => line !== `line ${index}`)).toBe(-1);
    expect(Database.open(join(cli.home, 'wasmdock.db')).get('PRAGMA integrity_check')).toMatchObject({
      integrity_check: 'ok',
    });
  });
});

describe('syslog', () => {
  async function listening(scheme) {
    const cli = wasmdock();
    const port = await freePort();
    await cli.json('devices', 'add', 'dock', `${scheme}://127.0.0.1:${port}`);
    const watch = cli.start('devices', '--watch', '--json');
    await watch.waitFor(/"online"/);
    const logged = (...flags) => expect.poll(async () => jsonLines((await cli.run('logs', '--json', ...flags)).stdout));
    return { cli, port, logged };
  }

  it('comes over UDP, in either form or in none', async () => {
    const { cli, port, logged } = await listening('syslog+udp');
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    for (const message of ['<131>1 - dock-01 thermo - - - two\nlines', '<14>Mar  1 09:15:02 dock-02 fan: é', 'bare'])
      socket.send(message, port, '127.0.0.1');
    const error = { level: 'error', source: 'dock-01/thermo' };
    await logged().toMatchObject([
      { ...error, text: 'two' },
      { ...error, text: 'lines' },
      { source: 'dock-02/fan', text: 'é' },
      { text: 'bare' },
    ]);
    await logged('--source', 'dock-02').toHaveLength(1);
    expect((await cli.failure(1, 'send', 'x')).message).toMatch(/takes no input/);
  });

  it('comes over WebSocket, but not from a web page', async () => {
    const { port, logged } = await listening('syslog+ws');
    const [device, page] = [undefined, 'https://example.com'].map(
      (origin) => new WebSocket(`ws://127.0.0.1:${port}`, { origin }),
    );
    const [, [refusal]] = await Promise.all([once(device, 'open'), once(page, 'error')]);
    expect(refusal.message).toMatch('401');
    device.send('<12>1 - dock app - - - text');
    device.send(Buffer.from('<15>1 - dock app - - - binary'));
    device.close();
    await logged().toMatchObject([
      { level: 'warn', text: 'text' },
      { level: 'debug', text: 'binary' },
    ]);
  });
});

describe('a command', () => {
  it('is followed on both its streams, with no shell, to its end', async () => {
    const address = `${node('console.log(process.argv[2]); setTimeout(() => process.stderr.write("E (1) x: y"), 50)')} $(id);ls`;
    expect(await wasmdock().run('logs', '-f', '-d', address)).toMatchObject({
      code: 0,
      stdout: '$(id);ls\nE (1) x: y\n',
    });
  });

  it('is sent lines, and is ended with what it started', async () => {
    const cli = wasmdock();
    const script = `const { pid } = require('child_process').spawn('sleep', ['100']);
      process.stdin.on('data', (line) => console.log(process.pid, pid, String(line).trim()))`;
    await cli.json('devices', 'add', 'rtt', node(script));
    const follow = cli.start('logs', '-f');
    await sleep(1000);
    await cli.json('send', 'hello');
    const [, ...pids] = await follow.waitFor(/(\d+) (\d+) hello/);
    await follow.stop();
    const isRunning = (pid) =>
      readdirSync('/proc').includes(pid) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    await expect.poll(() => pids.filter(isRunning)).toEqual([]);
  });

  it('ends though it leaves a child behind, and gives its log to the device that it becomes a link of', async () => {
    const cli = wasmdock();
    const address = 'console+exec://sh -c "sleep 100 & echo done"';
    expect(await cli.run('logs', '-f', '-d', address)).toMatchObject({ code: 0, stdout: 'done\n' });
    await cli.json('devices', 'add', 'rtt', 'console+exec://true');
    await cli.json('devices', 'link', 'rtt', address);
    expect((await cli.run('logs')).stdout).toBe('done\n');
  });

  it('that is not there is named', async () => {
    expect((await wasmdock().failure(3, 'logs', '-f', '-d', 'console+exec://no-such-tool x')).message).toMatch(
      /^no-such-tool cannot be started/,
    );
  });
});

describe('a file or a pipe', () => {
  const LOG = '2026-03-01T10:00:00Z I (1) app: é\nno date\n2026-03-01T09:00:00Z E (2) app: earlier\n';

  it.each(SAVED_FORMS)('is read when saved %s, by its own times, and leaves no device', async (_, save) => {
    const cli = wasmdock();
    const path = tempFile('a.log', save(LOG));
    expect(await cli.run('logs', path)).toEqual({ code: 0, stdout: LOG, stderr: '' });
    expect((await cli.run('logs', path, '--since', '2026-03-01T09:30Z', '--tail', '1')).stdout).toBe('no date\n');
    expect((await cli.json('devices')).devices).toEqual([]);
  });

  it('has its crash decoded in place, and filed once however often it is opened', async () => {
    const cli = wasmdock();
    const folder = fixture('traces/c-O0-dwarf4-wamr');
    await cli.json('symbols', 'add', join(folder, 'module.wasm'));
    const open = async () =>
      jsonLines((await cli.run('logs', join(folder, 'trace.txt'), '--json')).stdout).find(({ crash }) => crash).crash;
    expect(places((await open()).trace)[0]).toMatch(/\w\.\w+:\d+$/);
    await open();
    expect((await cli.json('crashes', 'list')).crashes).toMatchObject([{ count: 1, devices: ['trace.txt (file)'] }]);
  });

  it('is shown as it comes, and kept in the log of a device that is named', async () => {
    const { cli } = await tcpConsole();
    const piped = cli.start('logs', '-', '-d', 'board');
    piped.child.stdin.write('prompt> ');
    await piped.waitFor(/prompt> /);
    piped.child.stdin.end('t=1.5');
    expect(await piped.ended).toMatchObject({ code: 0, stdout: 'prompt> \nt=1.5\n' });
    expect((await cli.run('logs', '--format', 'values')).stdout).toMatch(
      /^time,device,field,value\r\n\S+,board,t,1.5\r\n$/,
    );
  });

  it('is shown at once despite an early NUL, and leaves nothing behind when it is killed', async () => {
    const cli = wasmdock();
    const piped = cli.start('logs', '-');
    piped.child.stdin.write('boot\0 ok\n');
    await piped.waitFor(/boot\\x00 ok/);
    await piped.stop('SIGKILL');
    await expect.poll(async () => (await cli.json('devices')).devices).toEqual([]);
  });

  it('keeps its lines whole beside another into the same log', async () => {
    const { cli } = await tcpConsole();
    await Promise.all(
      ['a', 'b'].map((letter) => cli.pipe(`${letter.repeat(30)}\n`.repeat(20_000), 'logs', '-', '-d', 'board')),
    );
    const lines = (await cli.run('logs')).stdout.trimEnd().split('\n');
    expect([lines.length, new Set(lines).size]).toEqual([40_000, 2]);
  });

  it('keeps its lines whole while its own reader pauses', async () => {
    const reading = wasmdock().start('logs', '-');
    reading.child.stdout.once('data', async () => {
      reading.child.stdout.pause();
      await sleep(1500);
      reading.child.stdout.resume();
    });
    reading.child.stdin.end(`${'a'.repeat(30)}\n`.repeat(50_000));
    expect([...new Set((await reading.ended).stdout.trimEnd().split('\n'))]).toEqual(['a'.repeat(30)]);
  });

  it('fails if it is interrupted, unless by its reader leaving', async () => {
    const cli = wasmdock();
    const path = tempFile('big.log', 'a line\n'.repeat(2_000_000));
    const interrupted = cli.start('logs', path);
    const left = cli.start('logs', path);
    await Promise.all([interrupted.waitFor(/a line/), left.waitFor(/a line/)]);
    left.child.stdout.destroy();
    expect([(await interrupted.stop('SIGINT')).code, (await left.ended).code]).toEqual([1, 0]);
  });

  it('that is missing is named', async () => {
    expect((await wasmdock().failure(2, 'logs', 'nowhere.log')).message).toMatch('nowhere.log does not exist.');
  });
});
