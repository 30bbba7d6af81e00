import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseImage } from '../../main/images/mcuboot.ts';
import { buildSide } from '../../main/images/wasefire-side.ts';
import { sleep } from '../../shared/async.ts';
import { launch, wasmdock } from '../support/cli.ts';
import { tempFile, tempFolder } from '../support/files.ts';
import { firmwareFor } from '../support/firmware.ts';
import { freePort, serialPort } from '../support/ports.ts';
import { peer } from './peers.ts';
import { startRunner } from './wasefire-peers.ts';

const saved = ({ name, bytes }) => tempFile(name, bytes);
const imgtool = (...args: string[]) => execFileSync(peer('IMGTOOL'), args);

test('our client updates Zephyr and MCUboot under QEMU', { timeout: 600_000 }, async () => {
  const cli = wasmdock();
  const port = await freePort();
  const console = `socket,id=con,host=127.0.0.1,port=${port},server=on,wait=off`;
  const machine = ['-cpu', 'cortex-m0', '-machine', 'microbit', '-nographic', '-monitor', 'none'];
  launch(peer('QEMU_ARM'), [
    ...machine,
    '-chardev',
    console,
    '-serial',
    'chardev:con',
    '-device',
    `loader,file=${peer('ZEPHYR_MERGED_HEX')}`,
  ]);
  await cli.json('devices', 'add', 'qemu', `smp+tcp://127.0.0.1:${port}`);
  // Its UART jams if it is spoken to while the boot loader runs.
  await sleep(3000);

  const original = Buffer.from(parseImage(readFileSync(peer('ZEPHYR_SIGNED_BIN'))).region);
  const headerBytes = original.readUInt16LE(8);
  const signed = (version: string) => {
    const path = join(tempFolder(), `${version}.bin`);
    imgtool(
      'sign',
      '-v',
      version,
      '-H',
      String(headerBytes),
      '--pad-header',
      '--align',
      '4',
      '-S',
      '0x20000',
      tempFile('body.bin', original.subarray(headerBytes)),
      path,
    );
    return path;
  };
  const { slots } = await cli.json('firmware', 'update', signed('1.2.3'), '--yes', '--no-confirm');
  expect(slots[0]).toMatchObject({ version: '1.2.3', running: true, state: 'trial' });
  expect((await cli.json('firmware', 'confirm')).slots[0]).toMatchObject({ version: '1.2.3', state: null });
  expect((await cli.json('firmware', 'update', signed('2.0.0'), '--yes')).slots[0]).toMatchObject({
    version: '2.0.0',
    running: true,
    state: null,
  });
});

test.for(['serial', 'udp'])('smpmgr updates our simulator over %s', async (link) => {
  const cli = wasmdock();
  // smpmgr has no flag for the UDP port.
  const device = await cli.simStart('--platform', 'zephyr', '--smp', '127.0.0.1:1337');
  const to =
    link === 'udp'
      ? ['--ip', '127.0.0.1']
      : ['--port', (await serialPort(`tcp:${device.console.split('//')[1]}`)).path];
  const { code, stdout, stderr } = await launch(peer('SMPMGR'), [
    ...to,
    'upgrade',
    '--confirm',
    saved(firmwareFor('zephyr', 2)),
  ]).ended;
  expect(code, stdout + stderr).toBe(0);
  const { slots } = await cli.json('firmware', 'status', '-d', 'smp+udp://127.0.0.1');
  expect(slots[0]).toMatchObject({ version: '2.0.0', running: true, state: null });
});

test.for(['ecdsa-p256', 'ecdsa-p384', 'ed25519', 'rsa-2048', 'rsa-3072'])(
  'an image from imgtool with a fresh %s key verifies, and a tampered one does not',
  async (kind) => {
    const cli = wasmdock();
    const key = join(tempFolder(), 'key.pem');
    const image = join(tempFolder(), 'app.bin');
    imgtool('keygen', '-t', kind, '-k', key);
    imgtool(
      'sign',
      '-k',
      key,
      '-v',
      '3.0.0',
      '-H',
      '512',
      '--pad-header',
      '--align',
      '8',
      '-S',
      '0x8000',
      '--pad',
      tempFile('body.bin', 'x'.repeat(5000)),
      image,
    );
    await cli.json('sim', 'create', 'demo', '--platform', 'zephyr');
    await cli.json('firmware', 'keys', 'add', key);
    expect((await cli.json('firmware', 'update', image, '--dry-run')).plans[0].verified.join()).toContain(
      'by a key that you trust',
    );
    const tampered = tempFile('app.bin', readFileSync(image).fill(0, 2000, 2001));
    expect((await cli.failure(2, 'firmware', 'update', tampered, '--dry-run')).message).toContain(
      'do not match its hash',
    );
  },
);

test.for(['nordic', 'opentitan'])('the wasefire CLI updates our %s', async (board) => {
  const cli = wasmdock();
  const device = await cli.simStart('--platform', 'wasefire', '--board', board);
  const side = tempFile('side.bin', buildSide(board, 'simulator', 2, 9000));
  // It writes one side each time.
  for (const _pass of [1, 2]) {
    const { code, stderr } = await launch(peer('WASEFIRE_CLI'), [
      'platform-update',
      `--protocol=tcp:127.0.0.1:${device.port}`,
      side,
      side,
    ]).ended;
    expect(code, stderr).toBe(0);
  }
  const { slots } = await cli.json('firmware', 'status', '-d', device.applets);
  expect(slots.map(({ version }) => version.slice(0, 8))).toEqual(['00000002', '00000002']);
});

test('our client replaces the real host runner', async () => {
  const cli = wasmdock();
  const runner = await startRunner();
  const program = Buffer.concat([Buffer.from('\x7fELF'), Buffer.alloc(20_000, 0xf5)]);
  const updating = cli.json('firmware', 'update', tempFile('runner', program), '-d', runner.address, '--yes');
  expect((await runner.ended).code).toBe(0);
  expect(readFileSync(join(runner.folder, 'platform.bin'))).toEqual(program);
  // As `wasefire host` would, though with the old program.
  await startRunner(runner.folder, runner.port);
  expect((await updating).checked).toEqual(['The runner answers again.']);
});
