/** What only a device that misbehaves, or is built unusually, can show. */
import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { erasableSlots, eraseSlot, planErase } from '../../main/firmware/smp-erase.ts';
import { resetDevice } from '../../main/firmware/smp-reset.ts';
import { SmpClient } from '../../main/protocols/smp/client.ts';
import { refusalIn } from '../../main/protocols/smp/errors.ts';
import { downloadFile } from '../../main/protocols/smp/file-download.ts';
import { uploadFile } from '../../main/protocols/smp/file-upload.ts';
import { countersIn, readAllGroups, readServices, tasksIn } from '../../main/protocols/smp/inspection.ts';
import { COMMANDS, decodePacket, encodePacket } from '../../main/protocols/smp/packet.ts';
import { runShell } from '../../main/protocols/smp/shell.ts';
import { FaultInjector } from '../../main/simulator/board/fault-injector.ts';
import { ApplicationGroups } from '../../main/simulator/platforms/zephyr/services.ts';
import { LIMITS } from '../../shared/limits.ts';
import { describeReset, looksCut } from '../../shared/model/smp.ts';
import { heldDevice } from '../support/firmware.ts';
import { WAIT } from '../support/ports.ts';

const LACKING = { rc: 8 };
const SILENCE = null;
const PATH = '/lfs1/a';
const ignore = () => {};

/** The simulator's services, but for `overrides`. Each of those is given the request, and the usual way to serve it. */
function deviceWith(overrides) {
  const board = { flash: null, faults: new FaultInjector(null), scheduler: { clock: { now: () => 0 } } };
  const services = new ApplicationGroups({ ...board, guests: new Set(), console: { written: 0 } });
  let deliver = null;
  const link = {
    name: 'board',
    closed: new Promise(ignore),
    receive: (receiver) => (deliver = receiver),
    async write(bytes) {
      const request = decodePacket(bytes);
      const [command] = Object.entries(COMMANDS).find(([, at]) => String(at) === String([request.group, request.id]));
      const serve = (body = request.body) => {
        const outcome = services.answer(command, request.op === 2, body) ?? LACKING;
        return typeof outcome === 'number' ? { err: { group: request.group, rc: outcome } } : outcome;
      };
      const body = overrides[command] ? overrides[command](request.body, serve) : serve();
      if (body !== SILENCE) queueMicrotask(() => deliver(encodePacket({ ...request, op: request.op + 1, body })));
    },
  };
  return new SmpClient(link, null);
}

describe('files', () => {
  const bytes = new Uint8Array(randomBytes(3000));
  const upload = (client) => uploadFile(client, { path: PATH, bytes, onProgress: ignore }, WAIT);
  const download = (client) => downloadFile(client, PATH, WAIT, ignore);
  const noHash = { fileHash: () => LACKING };
  const onlyCrc = { fileHash: ({ type }, serve) => (type === 'crc32' ? serve() : { err: { group: 8, rc: 13 } }) };

  test.each([
    ['crc32', onlyCrc],
    ['length', noHash],
    ['length', { ...noHash, fileStatus: () => LACKING }],
  ])('are checked by %s where that is the best there is', async (checkedBy, overrides) => {
    const client = deviceWith(overrides);
    expect(await upload(client)).toMatchObject({ checkedBy });
    expect(await download(client)).toMatchObject({ checkedBy, bytes });
  });

  test('are not called checked on a device that lets nothing be read', async () => {
    const denied = () => ({ rc: 11 });
    const file = ({ data }, serve) => (data ? serve() : denied());
    const client = deviceWith({ fileHash: denied, fileStatus: denied, file });
    expect(await upload(client)).toMatchObject({ checkedBy: 'acknowledgement' });
  });

  test.each([{}, onlyCrc])('that the device damages are not called copied', async (overrides) => {
    const file = (body, serve) => serve(body.off > 0 ? { ...body, data: body.data.map(() => 0) } : body);
    await expect(upload(deviceWith({ ...overrides, file }))).rejects.toThrow('still not what was sent');
  });

  test.each([
    ['first', ({ off }) => off === 0],
    ['middle', ({ off }) => off > 1000],
    ['last', ({ off, data }) => off + data.length === bytes.length],
  ])('arrive whole without a hash when the reply to the %s chunk is lost', async (_, isChosen) => {
    let losses = 0;
    const file = (body, serve) => {
      const reply = serve();
      return body.data?.length > 1 && isChosen(body) && losses++ === 0 ? SILENCE : reply;
    };
    const client = deviceWith({ ...noHash, file });
    await upload(client);
    expect(losses).toBeGreaterThan(0);
    expect((await download(client)).bytes).toEqual(bytes);
  });

  test.each([
    ['is damaged', (reply) => ({ ...reply, data: reply.data.map(() => 0) })],
    ['ends early', (reply) => ({ ...reply, data: new Uint8Array() })],
    ['is from elsewhere', (reply) => ({ ...reply, off: 1 })],
  ])('are not saved if a chunk %s', async (_, change) => {
    const client = deviceWith({ file: ({ off, data }, serve) => (off > 0 && !data ? change(serve()) : serve()) });
    await upload(client);
    await expect(download(client)).rejects.toThrow('nothing was saved');
  });

  test('past the limit are refused from their length alone', async () => {
    const client = deviceWith({ file: () => ({ off: 0, data: bytes, len: LIMITS.deviceFileBytes + 1 }) });
    await expect(download(client)).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe('the shell', () => {
  test('takes the status from rc on an older device', async () => {
    const client = deviceWith({ shell: () => ({ o: '\r\n\x1b[31mno\r\n', rc: -22 }) });
    expect(await runShell(client, 'x', WAIT)).toEqual({ output: 'no\n', status: -22 });
  });

  test('never runs a command twice', async () => {
    let runs = 0;
    const shell = () => {
      runs++;
      return SILENCE;
    };
    await expect(runShell(deviceWith({ shell }), 'x', { timeoutMs: 2500 })).rejects.toThrow('may have run');
    expect(runs).toBe(1);
  });

  test('output that stops within a line looks cut, unless it is short', () => {
    const outputs = ['x'.repeat(300), `${'x'.repeat(300)}\n`, 'x'];
    expect(outputs.map((output) => looksCut({ output, status: 0 }))).toEqual([true, false, false]);
  });
});

describe('inspection', () => {
  test('finds the services by asking, where no list of groups is given', async () => {
    const client = deviceWith({ groups: () => LACKING, tasks: () => LACKING });
    expect(await readServices(client, WAIT)).toEqual({
      images: false,
      files: true,
      shell: true,
      statistics: true,
      tasks: false,
    });
  });

  test('gives stacks in bytes, and counts the tasks that a shared name hides', () => {
    const tasks = { 14: { tid: 2, state: 18, stksiz: 512, stkuse: 0 }, main: { tid: 0, stksiz: 64, stkuse: 16 } };
    expect(tasksIn({ tasks })).toMatchObject({
      tasks: [
        { name: 'main', stackBytes: 256, stackUsedBytes: 64, state: null },
        { name: '14', stackBytes: 2048, stackUsedBytes: null, state: 'waiting, suspended' },
      ],
      hidden: 1,
    });
  });

  test('reads the other groups when one is too large', async () => {
    const client = deviceWith({ statistics: ({ name }, serve) => (name === 'smp_svr_stats' ? { rc: 7 } : serve()) });
    const [first, second] = await readAllGroups(client, WAIT);
    expect(first.problem).toContain('CONFIG_MCUMGR_TRANSPORT_NETBUF_SIZE');
    expect(second.counters).not.toEqual([]);
  });

  test('any reply gives plain values', () => {
    const anything = fc.anything({ withBigInt: true, withTypedArray: true, maxDepth: 1 });
    const fields = fc.dictionary(fc.constantFrom('tid', 'prio', 'state', 'stksiz', 'stkuse', 'runtime'), anything);
    fc.assert(
      fc.property(fc.oneof(anything, fc.dictionary(fc.string(), fc.oneof(fields, anything))), (value) => {
        const { tasks, hidden } = tasksIn({ tasks: value });
        const numbers = tasks.flatMap(({ name: _name, state: _state, ...rest }) => Object.values(rest));
        for (const number of [hidden, ...numbers, ...countersIn({ fields: value }).map((each) => each.value)])
          expect(number === null || typeof number === 'number').toBe(true);
      }),
    );
  });
});

describe('refusals', () => {
  test.each([
    ['state', { rc: 8 }, 'no image management', 'CONFIG_MCUMGR_GRP_IMG=y'],
    ['shell', { rc: 7 }, 'it ran', 'NETBUF_SIZE'],
    ['file', { rc: 5 }, 'no such file or folder', 'mount point'],
    ['file', { err: { group: 8, rc: 15 } }, 'read-only', 'another mount point'],
    ['reset', { rc: 10 }, 'busy', '--force'],
    ['upload', { rc: 6 }, 'pending or on trial', 'firmware erase'],
  ])('%s with %j names the cause and the way on', (command, reply, cause, wayOn) => {
    const { message, hint } = refusalIn(command, reply);
    expect(message).toContain(cause);
    expect(hint).toContain(wayOn);
  });

  test('any code has words, and keeps its numbers', () => {
    const commands = fc.constantFrom(...Object.keys(COMMANDS));
    fc.assert(
      fc.property(commands, fc.option(fc.nat(12)), fc.integer({ min: 1, max: 40 }), (command, group, rc) => {
        const refusal = refusalIn(command, group === null ? { rc } : { err: { group, rc } });
        expect(refusal).toMatchObject({ group, rc, hint: expect.stringMatching(/\w\.$/) });
        expect(refusal.message).toMatch(/: (?!undefined)\w.*\.$/);
      }),
    );
  });
});

describe('slots', () => {
  const slot = (number: number, flags = {}) => ({
    image: number >> 1,
    slot: number % 2,
    version: `${number + 1}.0.0`,
    hash: Buffer.alloc(32, number),
    ...{ bootable: true, pending: false, confirmed: false, active: false, permanent: false, ...flags },
  });
  const RUNS = { active: true, confirmed: true };
  const listing = (...images) => ({ state: () => ({ images }) });
  const erase = async (client, wanted = {}) => eraseSlot(client, await planErase('board', client, wanted, WAIT), WAIT);
  const reset = (client, options = {}, wait = WAIT) =>
    resetDevice({ name: 'board', connect: async () => client, wait }, options, ignore);

  test('the spare one is the first where the second runs', async () => {
    let images = [slot(0), slot(1, RUNS)];
    const client = deviceWith({
      state: () => ({ images }),
      erase(body) {
        images = images.filter((each) => each.slot !== body.slot);
        return {};
      },
    });
    await expect(erase(client, { slot: 1 })).rejects.toThrow('never erased');
    expect(await erase(client)).toMatchObject({ slot: 0, slots: [{ version: '2.0.0' }] });
  });

  test('a core whose running slot is never listed keeps it, and a mix is told of', async () => {
    const client = deviceWith(listing(slot(0, RUNS), slot(1, { pending: true }), slot(3, { pending: true })));
    await expect(erase(client, { image: 1, slot: 0 })).rejects.toThrow('never erased');
    expect((await planErase('board', client, { image: 1 }, WAIT)).consequence).toContain('Image 0 stays pending');
  });

  test('the way back from a trial is not offered', () => {
    const slots = [slot(0, { active: true }), slot(1, { confirmed: true }), slot(2, RUNS), slot(3)];
    expect(erasableSlots(slots)).toEqual([{ image: 1, slot: 1 }]);
  });

  test.each([{ err: { group: 1, rc: 9 } }, { rc: 6 }])(
    'a pending one that is kept with %j is explained',
    async (no) => {
      const client = deviceWith({ ...listing(slot(0, RUNS), slot(1, { pending: true })), erase: () => no });
      await expect(erase(client)).rejects.toThrow('CONFIG_MCUMGR_GRP_IMG_ALLOW_ERASE_PENDING');
    },
  );

  test('an erase is read back', async () => {
    const client = deviceWith({ ...listing(slot(0, RUNS), slot(1)), erase: () => ({}) });
    await expect(erase(client)).rejects.toThrow('still lists an image');
  });

  test('firmware that ignores boot modes is not said to be in recovery', async () => {
    const client = deviceWith({ ...listing(slot(0, RUNS)), reset: () => ({}) });
    await expect(reset(client, { intoRecovery: true })).rejects.toThrow('is not in recovery');
  });

  test('a busy device resets only when forced', async () => {
    const client = deviceWith({ reset: ({ force }) => (force ? {} : { rc: 10 }) });
    await expect(reset(client)).rejects.toThrow('busy');
    expect(describeReset(await reset(client, { force: true }))).toBe('board is back.');
  });

  test('a reset that is not acknowledged is not called done, and one that does not end fails', async () => {
    const brief = { timeoutMs: 300 };
    expect(describeReset(await reset(deviceWith({ reset: () => SILENCE }), {}, brief))).toContain('may not have been');
    let isDead = false;
    const die = () => {
      isDead = true;
      return {};
    };
    const client = deviceWith({ reset: die, state: () => (isDead ? SILENCE : LACKING) });
    await expect(reset(client, {}, brief)).rejects.toThrow('was not back');
  });
});

describe('on each kind of simulated device', () => {
  test.each(['swap', 'direct-xip', 'direct-xip-revert', 'ram-load'])(
    'erasing after an update drops the old firmware under %s',
    async (mode) => {
      const { call, running } = await heldDevice('zephyr', { mcuboot: { mode } });
      await call('firmware.update', { files: [await call('firmware.example')], noWayBack: true });
      const { version } = await running();
      expect(await call('smp.erase')).toMatchObject({ version: '1.0.0', slot: mode === 'swap' ? 1 : 0 });
      expect((await call('smp.reset')).slots).toMatchObject([{ version, running: true }]);
    },
  );

  test('an erase waits for an update that is under way', async () => {
    const { call, update } = await heldDevice('zephyr');
    let erase = null;
    await update(2, {}, { onEvent: () => (erase ??= call('smp.erase')) });
    expect(await erase).toMatchObject({ version: '1.0.0', slots: [{ version: '2.0.0', state: null }] });
  });

  test('erasing says that an unfinished update is still on record', async () => {
    const { call, update, fault } = await heldDevice('zephyr');
    await fault('bad-boot');
    await expect(update(2)).rejects.toMatchObject({ code: 'update-reverted' });
    expect((await call('smp.erase')).checked).toContain('firmware discard');
  });
});
