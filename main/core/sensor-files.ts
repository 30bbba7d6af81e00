/** Moves the CSV files of a saved device's sensors between its definition and the blobs. */
import { DockError } from '../../shared/errors.ts';
import type { SensorSetup, Simulation } from '../../shared/schemas.ts';
import type { DeviceRegistry } from '../devices/registry.ts';
import { csvTextOf, keepCsv } from '../simulator/setup/kept-csv.ts';
import { readReleasedSamples } from '../simulator/setup/samples.ts';
import { type Blobs, sha256 } from '../store/blobs.ts';
import type { AnalysisOperations } from './analysis/contract.ts';
import type { Thread } from './thread.ts';

function hasNewCsv({ csvPath, csv, kept }: SensorSetup): boolean {
  if (csvPath !== undefined) return true;
  // A caller may hand back the text that it was given, beside what is kept of it.
  return csv !== undefined && kept?.textHash !== sha256(csv);
}

/** The same settings, with each new CSV read, checked and filed away. */
export async function withCsvKept(
  analyst: Thread<AnalysisOperations>,
  simulation: Simulation,
  onWarning: (warning: string) => void,
): Promise<Simulation> {
  if (!simulation.sensors) return simulation;
  const sensors: SensorSetup[] = [];
  for (const given of simulation.sensors) {
    const { csvPath: _path, csv: _text, ...sensor } = given;
    if (hasNewCsv(given)) {
      sensor.kept = await analyst.call('keepCsv', given);
      for (const warning of sensor.kept.warnings) onWarning(warning);
    }
    sensors.push(sensor);
  }
  return { ...simulation, sensors };
}

/** The same settings, with the text of each CSV. */
export function withCsvText(blobs: Blobs, simulation: Simulation): Simulation {
  if (!simulation.sensors) return simulation;
  const sensors = simulation.sensors.map((sensor) =>
    sensor.kept ? { ...sensor, csv: csvTextOf(blobs, sensor) } : sensor,
  );
  return { ...simulation, sensors };
}

function movedToBlobs(blobs: Blobs, { csv, ...sensor }: SensorSetup): SensorSetup {
  return csv === undefined ? sensor : { ...sensor, kept: keepCsv(blobs, csv, readReleasedSamples(sensor.source, csv)) };
}

/** Release 0.1.0 kept the text in the definition. That is replaced only once the blobs are on the disk. */
export function moveReleasedCsvFiles(registry: DeviceRegistry, blobs: Blobs): void {
  for (const record of registry.saved()) {
    if (!('simulates' in record.definition)) continue;
    const { simulates } = record.definition;
    if (!simulates.sensors?.some(({ csv }) => csv !== undefined)) continue;
    try {
      const sensors = simulates.sensors.map((sensor) => movedToBlobs(blobs, sensor));
      registry.save(record.name, { simulates: { ...simulates, sensors } }, [record]);
    } catch (error) {
      // As on a full disk. The device can start from the text where it is, and the next core tries again.
      if (!(error instanceof DockError)) throw error;
      console.error(`The CSV files of ${record.name} stay in the database: ${error.message}`);
    }
  }
}
