import { isAbsolute } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { GPIO_PORTS, PINS_PER_PORT } from '../../../shared/model/board.ts';
import { appletPlatformOf, PLATFORM_NAMES, type Platform } from '../../../shared/model/devices.ts';
import { checkMcubootSetup } from '../../../shared/model/mcuboot-setup.ts';
import { EXAMPLE_EXTENSIONS, isExampleExtension } from '../../../shared/model/simulation.ts';
import { DEFAULT_BOARD } from '../../../shared/model/wasefire.ts';
import type { Simulation } from '../../../shared/schemas.ts';
import { plural } from '../../../shared/units.ts';
import { BOARDS } from '../../protocols/wasefire/boards.ts';
import { parseGrant } from './grants.ts';
import { readMock } from './mock-file.ts';
import { parseParts } from './parts.ts';
import { parseSignal } from './signals.ts';

/** The settings that not every platform has. */
const ONLY_FOR: [keyof Simulation, what: string, ...Platform[]][] = [
  ['board', 'choice of board', 'wasefire'],
  ['apiVersion', 'API version', 'wasefire'],
  ['sideTable', 'side table', 'wasefire'],
  ['deny', 'permissions', 'wasefire'],
  ['wire', 'pins', 'wasefire', 'embedded-wasm'],
  ['grants', 'connections to grant', 'wamr'],
  ['parts', 'bus for parts', 'embedded-wasm'],
  ['mock', 'bus to mock', 'embedded-wasm'],
  ['positiveErrors', 'choice of error statuses', 'embedded-wasm'],
];

/**
 * Refuses settings that are malformed, or that the platform or the board cannot have. A sensor's CSV may be large, so
 * it is checked where it is read, once: as the device is saved, or else as it boots.
 */
export function checkSimulation(simulation: Simulation): void {
  const { board, wire, sensors = [], grants = [], parts, mock, extensions = [] } = simulation;
  const platform = appletPlatformOf(simulation.platform);
  for (const [key, what, ...platforms] of ONLY_FOR) {
    if (simulation[key] === undefined || platforms.includes(platform)) continue;
    const hint = `Leave it out. It is for ${platforms.map((each) => PLATFORM_NAMES[each]).join(' and ')}.`;
    throw new DockError('bad-usage', `A simulated ${PLATFORM_NAMES[platform]} device has no ${what}.`, hint);
  }
  if (simulation.mcuboot && simulation.platform !== 'zephyr') {
    const message = `A simulated ${PLATFORM_NAMES[platform]} device has no MCUboot.`;
    throw new DockError('bad-usage', message, 'Leave out its settings, or use the zephyr platform.');
  }
  checkMcubootSetup(simulation.mcuboot ?? {});
  const pins = platform === 'wasefire' ? BOARDS[board ?? DEFAULT_BOARD].pins : GPIO_PORTS * PINS_PER_PORT;
  if (wire?.some((pin) => pin >= pins))
    throw new DockError('bad-usage', `This board has ${plural(pins, 'pin')}.`, 'They count from 0.');
  for (const [index, sensor] of sensors.entries()) {
    if (!/^[\w.@-]{1,64}$/.test(sensor.name) || sensors.findIndex(({ name }) => name === sensor.name) < index) {
      const hint = 'Give each a name of its own, of letters, digits, dots, dashes and underscores.';
      throw new DockError('bad-usage', `"${sensor.name}" cannot be the name of this sensor.`, hint);
    }
    const followsFile = (sensor.csvPath ?? sensor.csv ?? sensor.kept) !== undefined;
    if (!followsFile) parseSignal(sensor);
  }
  const unknown = extensions.find((name) => !isExampleExtension(name) && !isAbsolute(name));
  if (unknown)
    throw new DockError(
      'bad-usage',
      `"${unknown}" is not an extension.`,
      `Give a file's full path, or ${EXAMPLE_EXTENSIONS.join(' or ')}.`,
    );
  grants.forEach(parseGrant);
  parseParts(parts);
  if (mock) readMock(mock);
}
