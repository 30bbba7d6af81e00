/**
 * A saved device's CSV files are blobs, so that its definition stays small. Each is kept twice: as the text that was
 * given, and as the numbers that were read from it, so that no start of the device has to parse it again.
 */
import { toUtf8 } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import type { KeptCsv, SensorSetup } from '../../../shared/schemas.ts';
import type { Blobs } from '../../store/blobs.ts';
import { readTextFile } from '../../store/files.ts';
import type { Samples } from './samples.ts';

/** The text of a CSV file that is not kept yet, if the sensor has one. */
export function givenCsvOf({ csvPath, csv }: SensorSetup): string | undefined {
  return csvPath === undefined ? csv : readTextFile(csvPath).text;
}

/** These are float64s in the processor's byte order, which is little-endian wherever wasmdock runs. */
export function bytesOfNumbers(numbers: Float64Array): Uint8Array {
  return new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
}

export function keepCsv(blobs: Blobs, text: string, { numbers, ...facts }: Samples): KeptCsv {
  return { textHash: blobs.put(toUtf8(text)), numbersHash: blobs.put(bytesOfNumbers(numbers)), ...facts };
}

function lost({ name, source }: SensorSetup, cause: string): DockError {
  const hint = `Give the file again, with \`wasmdock sim setup --sensor ${name}=FILE\` or under Set up.`;
  return new DockError('store-unusable', `The sensor ${name} has lost its copy of ${source}. ${cause}`, hint, {
    cause,
  });
}

function blobOf(blobs: Blobs, sensor: SensorSetup, hash: string): Uint8Array {
  try {
    return blobs.get(hash);
  } catch (error) {
    throw error instanceof DockError ? lost(sensor, error.message) : error;
  }
}

/** Undefined for a sensor that follows no file. */
export function csvTextOf(blobs: Blobs, sensor: SensorSetup): string | undefined {
  if (sensor.csv !== undefined || !sensor.kept) return sensor.csv;
  const { buffer, byteOffset, byteLength } = blobOf(blobs, sensor, sensor.kept.textHash);
  return Buffer.from(buffer, byteOffset, byteLength).toString();
}

export function keptSamples(blobs: Blobs, sensor: SensorSetup, kept: KeptCsv): Samples {
  const { columns, rows, hasTimes, warnings } = kept;
  const bytes = blobOf(blobs, sensor, kept.numbersHash);
  const storedColumns = hasTimes ? columns.length + 1 : columns.length;
  const count = rows * storedColumns;
  if (bytes.length !== count * Float64Array.BYTES_PER_ELEMENT) throw lost(sensor, 'It has the wrong size.');
  // A small file may lie anywhere in Node's shared buffer, and a float64 must be aligned.
  const aligned = bytes.byteOffset % Float64Array.BYTES_PER_ELEMENT === 0 ? bytes : Uint8Array.from(bytes);
  return { columns, rows, hasTimes, warnings, numbers: new Float64Array(aligned.buffer, aligned.byteOffset, count) };
}
