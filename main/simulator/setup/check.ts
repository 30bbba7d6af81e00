import { isAbsolute } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { GPIO_PORTS, PINS_PER_PORT } from '../../../shared/model/board.ts';
import { checkMcubootSetup } from '../../../shared/model/mcuboot-setup.ts';
import { EXAMPLE_EXTENSIONS, isExampleExtension } from '../../../shared/model/simulation.ts';
import { DEFAULT_BOARD } from '../../../shared/model/wasefire.ts';
import type { SimulatorSetting } from '../../../shared/platforms/capabilities.ts';
import { CAPABILITIES, simulatedDeviceOf, titlesOfPlatformsThat } from '../../../shared/platforms/registry.ts';
import type { SensorSetup, Simulation } from '../../../shared/schemas.ts';
import { plural } from '../../../shared/units.ts';
import { BOARDS } from '../../protocols/wasefire/boards.ts';
import { parseGrant } from './grants.ts';
import { readMock } from './mock-file.ts';
import { parseParts } from './parts.ts';
import { parseSignal } from './signals.ts';

/** The settings that a device refuses if it lacks them, as a message names each. Sensors are only ignored. */
const REFUSED_SETTINGS: [SimulatorSetting, what: string][] = [
  ['board', 'choice of board'],
  ['apiVersion', 'API version'],
  ['sideTable', 'side table'],
  ['deny', 'permissions'],
  ['wire', 'pins'],
  ['grants', 'connections to grant'],
  ['parts', 'bus for parts'],
  ['mock', 'bus to mock'],
  ['positiveErrors', 'choice of error statuses'],
];

export function checkSensors(sensors: SensorSetup[]): void {
  for (const [index, sensor] of sensors.entries()) {
    if (!/^[\w.@-]{1,64}$/.test(sensor.name) || sensors.findIndex(({ name }) => name === sensor.name) < index) {
      const hint = 'Give each a name of its own, of letters, digits, dots, dashes and underscores.';
      throw new DockError('bad-usage', `"${sensor.name}" cannot be the name of this sensor.`, hint);
    }
    const followsFile = (sensor.csvPath ?? sensor.csv ?? sensor.kept) !== undefined;
    if (!followsFile) parseSignal(sensor);
  }
}

/**
 * Refuses settings that are malformed, or that the platform or the board cannot have. A sensor's CSV may be large, so
 * it is checked where it is read, once: as the device is saved, or else as it boots.
 */
export function checkSimulation(simulation: Simulation): void {
  const { board, wire, sensors = [], grants = [], parts, mock, extensions = [] } = simulation;
  const { platform, settings, hasMcuboot } = simulatedDeviceOf(simulation.platform);
  const { title } = CAPABILITIES[platform];
  for (const [setting, what] of REFUSED_SETTINGS) {
    if (simulation[setting] === undefined || settings.includes(setting)) continue;
    const owners = titlesOfPlatformsThat(({ simulator }) => simulator.settings.includes(setting));
    throw new DockError(
      'bad-usage',
      `A simulated ${title} device has no ${what}.`,
      `Leave it out. It is for ${owners}.`,
    );
  }
  if (simulation.mcuboot && !hasMcuboot) {
    const message = `A simulated ${title} device has no MCUboot.`;
    throw new DockError('bad-usage', message, 'Leave out its settings, or use the zephyr platform.');
  }
  checkMcubootSetup(simulation.mcuboot ?? {});
  const pins = settings.includes('board') ? BOARDS[board ?? DEFAULT_BOARD].pins : GPIO_PORTS * PINS_PER_PORT;
  if (wire?.some((pin) => pin >= pins))
    throw new DockError('bad-usage', `This board has ${plural(pins, 'pin')}.`, 'They count from 0.');
  checkSensors(sensors);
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
