/** Cuts the power, and drops the link, at every request of an update. docs/firmware.md gives these counts. */
import { expect, test } from 'vitest';
import { example } from '../support/files.ts';
import { heldDevice, versionText } from '../support/firmware.ts';

const KINDS = [
  ['nordic', 11, 188],
  ['nordic', 6, 32],
  ['opentitan', 11, 370],
  ['zephyr', undefined, 11],
] as const;

const CASES = KINDS.flatMap(([board, apiVersion, points]) =>
  ['power-cut', 'unplug'].map((fault) => ({ board, apiVersion, points, fault })),
);

test.for(CASES)(
  '$fault at each step of $board, API $apiVersion',
  { timeout: 300_000 },
  async ({ board, apiVersion, points, fault }) => {
    const device = await heldDevice(board, { apiVersion });
    const { call } = device;
    const isWasefire = board !== 'zephyr';
    // The counter's applet and its count of presses. OpenTitan keeps only the count, and WAMR nothing.
    const kept = async () =>
      isWasefire && [
        (await call('applets.list')).applets.map(({ name, status }) => [name, status]),
        (await call('board.act', { action: null })).store.entries.find(({ key }) => key === 1)?.hex,
      ];
    if (isWasefire) {
      await call('applets.install', { module: { path: example('counter') } });
      await call('board.act', { action: { type: 'button', index: 0, pressed: true } });
      await expect.poll(kept).toEqual([[['counter', 'running']], '01000000']);
    }
    const expected = board === 'opentitan' ? [[], '01000000'] : await kept();

    let cuts = 0;
    for (let version = 2; ; version++) {
      const [before, after] = [version - 1, version].map((each) => versionText(board, each));
      await device.fault(fault, cuts + 1);
      const failure = await device.update(version).then(
        () => null,
        (error) => error,
      );
      const struck = !(await call('board.fault')).fault;
      await call('board.fault', { fault: null });
      const status = await call('firmware.status');
      const { version: runs } = status.slots.find((slot) => slot.running);
      if (failure) {
        expect(failure, `at ${cuts + 1}`).toMatchObject({
          code: runs === after ? 'start-failed' : 'update-reverted',
          message: expect.stringContaining(runs),
        });
        expect([before, after]).toContain(runs);
        expect(status.unfinished).toMatchObject({ to: after });
        await device.update(version);
      }
      // Done must mean done for good: Nordic reverts an update of one side at the fourth boot.
      for (let boots = 0; boots < 4; boots++) await device.fault('power-cut');
      expect(await device.running(), `at ${cuts + 1}`).toMatchObject({ version: after, state: null });
      expect(await kept()).toEqual(expected);
      if (!struck) break;
      cuts++;
    }
    expect(cuts).toBe(points);
  },
);
