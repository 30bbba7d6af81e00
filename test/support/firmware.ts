import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { openCore } from '../../main/core/core.ts';
import { buildImage } from '../../main/images/mcuboot.ts';
import { buildSide } from '../../main/images/wasefire-side.ts';
import { encodeBundle } from '../../main/images/wfb.ts';
import { deferred } from '../../shared/async.ts';
import { fixture, tempFolder } from './files.ts';

export const firmwareFixture = (name: string) => ({ name, bytes: readFileSync(fixture('firmware', name)) });

/** Firmware for a simulated board, or for `zephyr`. */
export function firmwareFor(board: string, version: number, { size = 9000, name = 'simulator' } = {}) {
  if (board === 'zephyr')
    return { name: `v${version}.bin`, bytes: buildImage([version % 256, version >> 8], new Uint8Array(size)) };
  const side = buildSide(board as 'nordic', name, version, size);
  return {
    name: `v${version}.wfb`,
    bytes: encodeBundle({ contents: 'platform', name, version: Uint8Array.of(version), sideA: side, sideB: side }),
  };
}

/** As the device reports it. */
export function versionText(board: string, version: number) {
  if (board === 'zephyr') return `${version % 256}.${version >> 8}.0`;
  return version
    .toString(16)
    .padStart(8, '0')
    .padEnd(board === 'opentitan' ? 40 : 0, '0');
}

/** A core with one simulated device, which it keeps running. */
export async function heldDevice(board: string, settings = {}) {
  const core = openCore(tempFolder());
  const ending = new AbortController();
  const held = deferred();
  const call = async (name, input = {}, { signal = ending.signal, onEvent = (_) => {} } = {}) =>
    core.dispatch(name, input, { signal, emit: onEvent });
  await call('devices.simulate', {
    name: 'demo',
    ...(board === 'zephyr' ? { platform: board } : { platform: 'wasefire', board }),
    ...settings,
  });
  const holding = call('devices.hold', {}, { onEvent: () => held.resolve() });
  onTestFinished(async () => {
    ending.abort();
    await holding;
    await core.close();
  });
  await held.promise;
  return {
    call,
    update: (version: number, flags = {}, options = {}) =>
      call('firmware.update', { files: [firmwareFor(board, version)], ...flags }, options),
    running: async () => (await call('firmware.status')).slots.find((slot) => slot.running),
    fault: (kind: string, after = 0) => call('board.fault', { fault: { kind, after } }),
  };
}
