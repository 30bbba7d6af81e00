/** Each device's folder holds a copy of its name and definition, so that the folder outlasts the database. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import * as z from 'zod';
import { hasCode } from '../../shared/errors.ts';
import { writeAtomically } from '../store/files.ts';
import { deviceLayoutOf, layoutOf } from '../store/paths.ts';
import type { DeviceRecord } from './registry.ts';

const COPY = z.object({
  name: z.string(),
  definition: z.union([
    z.object({ simulates: z.looseObject({ platform: z.string() }) }),
    z.object({ addresses: z.array(z.string()) }),
  ]),
});

function textAt(path: string): string | null {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return null;
  }
}

/** The device works without the copy, so a disk that refuses it is no reason to stop. */
export function keepRecordCopy(home: string, { id, name, definition }: DeviceRecord): void {
  // An opened log is often gone a moment later, and its folder says all there is to say.
  if ('opened' in definition) return;
  const path = deviceLayoutOf(home, id).record;
  const text = `${JSON.stringify({ name, definition })}\n`;
  try {
    if (textAt(path) !== text) writeAtomically(path, text);
  } catch (error) {
    if (!hasCode(error, 'file-unwritable')) throw error;
  }
}

/** Null if there is none, or it is damaged. */
export function readRecordCopy(home: string, id: number): DeviceRecord | null {
  try {
    return { id, ...COPY.parse(JSON.parse(textAt(deviceLayoutOf(home, id).record) ?? '')) } as DeviceRecord;
  } catch {
    return null;
  }
}

/** The ids that have a folder, in rising order. */
export function deviceFolderIds(home: string): number[] {
  const { devices } = layoutOf(home);
  const entries = existsSync(devices) ? readdirSync(devices, { withFileTypes: true }) : [];
  const folders = entries.filter((entry) => !entry.isFile() && /^[1-9]\d{0,8}$/.test(entry.name));
  return folders.map(({ name }) => Number(name)).sort((a, b) => a - b);
}
