import { describe, expect, test } from 'vitest';
import { DockError } from '../../shared/errors.ts';
import { rollOut } from '../../shared/rollout.ts';
import { firmwareFor, heldDevice, versionText } from '../support/firmware.ts';

const refused = (work, code, text = '') =>
  expect(work).rejects.toMatchObject({ code, message: expect.stringContaining(text) });

describe.for(['nordic', 'opentitan', 'zephyr'])('%s', (board) => {
  test('a downgrade and a reinstall each need their flag', async () => {
    const { call, update, running, fault } = await heldDevice(board);
    await update(5);
    await refused(update(3, { reinstall: true }), 'downgrade');
    await refused(update(5, { allowDowngrade: true }), 'up-to-date');
    const files = [firmwareFor(board, 5, { size: 5000 })];
    expect((await call('firmware.update', { files, reinstall: true })).plan.action).toBe('reinstall');
    expect((await update(3, { allowDowngrade: true })).plan.action).toBe('downgrade');
    for (let boots = 0; boots < 8; boots++) {
      await fault('power-cut');
      expect((await running()).version).toBe(versionText(board, 3));
    }
  });

  test('a plan changes nothing, and unsuitable firmware is refused', async () => {
    const { call } = await heldDevice(board);
    const before = await call('firmware.status');
    expect(await call('firmware.plan', { files: [firmwareFor(board, 2)] })).toMatchObject({
      from: versionText(board, 1),
      to: versionText(board, 2),
    });
    await refused(
      call('firmware.update', { files: [firmwareFor(board, 2, { size: 1_100_000 })] }),
      'unsuitable-firmware',
      'the slot holds',
    );
    for (const other of ['nordic', 'opentitan', 'zephyr'].filter((each) => each !== board))
      await refused(call('firmware.update', { files: [firmwareFor(other, 2)] }), 'unsuitable-firmware');
    expect(await call('firmware.status')).toEqual(before);
  });

  test.for(['bad-boot', 'corrupt-chunk'])('%s is reported as a revert, and can be finished', async (kind) => {
    const { call, update, running, fault } = await heldDevice(board);
    await fault(kind, 2);
    await refused(update(2), 'update-reverted', versionText(board, 1));
    expect((await running()).version).toBe(versionText(board, 1));
    expect((await call('firmware.update')).plan.action).toBe('finish');
    const { history, unfinished } = await call('firmware.status');
    expect([history.map(({ outcome }) => outcome), unfinished, (await running()).version]).toEqual([
      ['done', 'reverted'],
      null,
      versionText(board, 2),
    ]);
  });

  test('a cancelled downgrade is finished with no flag', async () => {
    const { call, update, running } = await heldDevice(board);
    await update(5);
    const abort = new AbortController();
    await refused(
      update(
        3,
        { allowDowngrade: true },
        { signal: abort.signal, onEvent: ({ phase }) => phase === 'writing' && abort.abort() },
      ),
      'cancelled',
    );
    expect((await call('firmware.status')).unfinished).toMatchObject({ outcome: 'cancelled', phase: 'writing' });
    await update(3);
    expect((await running()).version).toBe(versionText(board, 3));
  });
});

test('Nordic with one side written reverts at the fourth boot, and is finished from there', async () => {
  const { update, running, fault } = await heldDevice('nordic');
  const abort = new AbortController();
  await refused(
    update(2, {}, { signal: abort.signal, onEvent: ({ detail }) => detail === 'side A' && abort.abort() }),
    'cancelled',
  );
  const versions = [];
  for (let boots = 0; boots < 3; boots++)
    versions.push(
      await fault('power-cut')
        .then(running)
        .then(({ version }) => version),
    );
  expect(versions).toEqual(['00000002', '00000002', '00000001']);
  expect((await update(2)).slots.map(({ version }) => version)).toEqual(['00000002', '00000002']);
});

test('firmware for another platform name is refused', async () => {
  const { call } = await heldDevice('nordic');
  await refused(
    call('firmware.plan', { files: [firmwareFor('nordic', 2, { name: 'lamp' })] }),
    'unsuitable-firmware',
    '"lamp"',
  );
});

test.for([3, 4, 5, 6, 7, 9])('Nordic is updated at API version %i', async (apiVersion) => {
  const { update } = await heldDevice('nordic', { apiVersion });
  expect((await update(2)).slots.map(({ version }) => version)).toEqual(['00000002', '00000002']);
});

test('a device that is too old is told so first', async () => {
  await refused((await heldDevice('nordic', { apiVersion: 2 })).update(2), 'unsupported', 'cannot be updated');
});

test('the host platform takes a program, in one pass', async () => {
  const { call } = await heldDevice('host');
  await refused(call('firmware.plan', { files: [firmwareFor('nordic', 2)] }), 'unsuitable-firmware', 'not a program');
  const { plan, checked } = await call('firmware.update', { files: [await call('firmware.example')] });
  expect([plan.steps.length, checked]).toEqual([1, ['The runner answers again.']]);
});

test('an image on trial reverts unless it is confirmed, and blocks another', async () => {
  const { call, update, running, fault } = await heldDevice('zephyr');
  await update(2, { confirm: false });
  expect(await running()).toMatchObject({ version: '2.0.0', state: 'trial' });
  await refused(update(3), 'device-refused', 'on trial');
  await fault('power-cut');
  expect((await running()).version).toBe('1.0.0');
  await update(2, { confirm: false });
  await call('firmware.confirm');
  await fault('power-cut');
  expect(await running()).toMatchObject({ version: '2.0.0', state: null });
});

test('a rollout has a canary, a bound, and stops at a failure', async () => {
  const active = new Set();
  const together = [];
  const work = async (device) => {
    together.push(active.add(device).size);
    await new Promise((resolve) => setImmediate(resolve));
    active.delete(device);
    if (device === 'current' || device === 'bad')
      throw new DockError(device === 'bad' ? 'no-answer' : 'up-to-date', '', '');
  };
  const results = await rollOut(['current', 'canary', 'bad', 'beside', 'late'], work, { parallel: 2 });
  expect(results.map(({ status }) => status)).toEqual(['up-to-date', 'done', 'failed', 'done', 'skipped']);
  expect(together).toEqual([1, 1, 1, 2]);
});

test('a damaged second side is not called a revert, nor up to date', async () => {
  const { call, update, fault } = await heldDevice('nordic');
  await fault('corrupt-chunk', 100);
  await expect(update(2)).rejects.toMatchObject({
    code: 'start-failed',
    hint: expect.stringContaining('Do not reset'),
  });
  await refused(
    call('firmware.plan', { files: [firmwareFor('nordic', 2, { size: 5000 })] }),
    'already-exists',
    'stopped short',
  );
  expect((await call('firmware.update')).checked).toEqual(['Side A booted, and reported 00000002.']);
});

test('finishing remembers to leave an image on trial, and an update can be given up', async () => {
  const { call, update, running, fault } = await heldDevice('zephyr');
  await fault('bad-boot');
  await refused(update(2, { confirm: false }), 'update-reverted');
  await call('firmware.update');
  expect((await running()).state).toBe('trial');
  await call('firmware.confirm');
  await fault('bad-boot');
  await refused(update(3), 'update-reverted');
  expect((await call('firmware.discard')).discarded.to).toBe('3.0.0');
  await refused(call('firmware.update'), 'up-to-date', 'no unfinished');
});

test('confirming by hand settles an update that stopped on trial', async () => {
  const { call, update } = await heldDevice('zephyr');
  const abort = new AbortController();
  await refused(
    update(2, {}, { signal: abort.signal, onEvent: ({ phase }) => phase === 'confirming' && abort.abort() }),
    'cancelled',
  );
  await call('firmware.confirm');
  expect((await call('firmware.status')).history).toMatchObject([{ outcome: 'done' }]);
});
