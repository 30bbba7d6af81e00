import { isUtf8 } from 'node:buffer';
import { resolve } from 'node:path';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { McubootSetup } from '../../shared/mcuboot-schema.ts';
import { isExampleExtension } from '../../shared/model/simulation.ts';
import { type Timeline, toChromeTrace } from '../../shared/model/timeline.ts';
import type { SensorSetup, Simulation } from '../../shared/schemas.ts';
import { plural } from '../../shared/units.ts';
import { type DeviceSection, isCsvName } from '../scenarios/device-section.ts';
import { readTextFile, readUserFile, writeAtomically } from '../store/files.ts';
import { warn } from './output.ts';

/** Enough for minutes of a busy applet, in a file that a trace viewer still opens. */
const TRACED_EVENTS = 200_000;

export interface SimulatorFlags
  extends Pick<
    Simulation,
    'board' | 'apiVersion' | 'sideTable' | 'deny' | 'wire' | 'tier' | 'heapCheck' | 'positiveErrors'
  > {
  mcuboot?: McubootSetup['mode'];
  images?: McubootSetup['images'];
  networkCore?: boolean;
  preventDowngrade?: boolean;
  silent?: boolean;
  recovery?: boolean;
  rawFraming?: boolean;
  sensor?: string[];
  grant?: string[];
  part?: string[];
  extension?: string[];
  mock?: string;
  watchdog?: number;
  maxMemory?: number;
  seed?: number;
  trace?: string;
}

/** Only this process knows of `--encoding`, and can warn that it inferred a code page. */
function csvOf(path: string): Pick<SensorSetup, 'csv' | 'csvPath'> {
  const isPlain = isUtf8(readUserFile(path, LIMITS.textFileBytes));
  return isPlain ? { csvPath: resolve(path) } : { csv: readTextFile(path).text };
}

function sensorOf(text: string): SensorSetup {
  const [, name, source] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name && source) return isCsvName(source) ? { name, source, ...csvOf(source) } : { name, source };
  throw new DockError(
    'bad-usage',
    `"${text}" is not NAME=SOURCE.`,
    'Write it as in --sensor temperature=slider:0..40.',
  );
}

function givenIn<Settings extends object>(settings: Settings): Partial<Settings> {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)) as Partial<Settings>;
}

function mcubootOf(flags: SimulatorFlags): McubootSetup | undefined {
  const { mcuboot: mode, images, networkCore, preventDowngrade: noDowngrade, silent, recovery, rawFraming } = flags;
  const given = givenIn({ mode, images, networkCore, noDowngrade, silent, recovery, rawFraming });
  return Object.keys(given).length > 0 ? given : undefined;
}

/** Only what the flags give. The files that they name are found here, since the core has another working folder. */
export function simulationOf(flags: SimulatorFlags): Omit<Simulation, 'platform'> {
  const { board, apiVersion, sideTable, deny, wire, tier, heapCheck, positiveErrors } = flags;
  return givenIn({
    ...{ board, apiVersion, sideTable, deny, wire, tier, heapCheck, positiveErrors },
    sensors: flags.sensor?.map(sensorOf),
    grants: flags.grant,
    parts: flags.part,
    mock: flags.mock === undefined ? undefined : readTextFile(flags.mock),
    extensions: flags.extension?.map((name) => (isExampleExtension(name) ? name : resolve(name))),
    mcuboot: mcubootOf(flags),
  });
}

export function settingsOf(flags: SimulatorFlags): DeviceSection {
  const { watchdog, maxMemory, seed, trace } = flags;
  return {
    ...simulationOf(flags),
    ...(watchdog !== undefined && { watchdogMs: watchdog }),
    ...(maxMemory !== undefined && { memoryLimitBytes: maxMemory }),
    ...(seed !== undefined && { seed }),
    ...(trace !== undefined && { timelineLength: TRACED_EVENTS }),
  };
}

export function saveTrace(path: string, timeline: Timeline): void {
  writeAtomically(resolve(path), toChromeTrace(timeline));
  if (timeline.forgotten > 0)
    warn(`${path} lacks ${plural(timeline.forgotten, 'earlier event')}, for which there was no room.`);
}
