import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { decodeText } from '../../../shared/text.ts';
import { Blobs } from '../../store/blobs.ts';
import { readUserFile, writeAtomically } from '../../store/files.ts';

const FORMAT_VERSION = 1;

export interface FlashEntry {
  name: string;
  /** What the platform needs to install it again. */
  settings: string;
  module: string;
}

interface Index {
  applets: FlashEntry[];
  /** Whatever else the platform keeps across restarts, as JSON. */
  records: Record<string, unknown>;
}

function isEntry(entry: Partial<FlashEntry> | null): entry is FlashEntry {
  return (
    typeof entry?.name === 'string' && typeof entry.settings === 'string' && /^[0-9a-f]{64}$/.test(`${entry.module}`)
  );
}

function parseOrNothing(text: string): Partial<Index & { version: unknown }> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

export function flashIndexOf(folder: string): string {
  return join(folder, 'applets.json');
}

export class DamagedFlash extends DockError {
  constructor(indexPath: string) {
    super(
      'malformed-file',
      `${indexPath} is damaged.`,
      'For a saved device, run `wasmdock doctor --repair`. In a --state folder, move the file away to start empty.',
    );
  }
}

/** The modules of the applets in a state folder. */
export function modulesOf(folder: string): Blobs {
  return new Blobs(join(folder, 'applet-modules'));
}

/** What a saved device keeps: its applets in install order, and named records. A change is written whole or not at all. */
export class Flash {
  private readonly indexPath: string;
  private readonly modules: Blobs;
  private index: Index;

  constructor(folder: string) {
    this.indexPath = flashIndexOf(folder);
    this.modules = modulesOf(folder);
    this.index = existsSync(this.indexPath) ? this.readIndex() : { applets: [], records: {} };
  }

  get entries(): readonly FlashEntry[] {
    return this.index.applets;
  }

  applets(): { settings: string; bytes: Uint8Array }[] {
    return this.index.applets.map(({ name, settings, module }) => ({
      settings,
      bytes: this.modules.get(module, name),
    }));
  }

  save(name: string, settings: string, bytes: Uint8Array): void {
    const entry = { name, settings, module: this.modules.put(bytes) };
    this.writeApplets([...this.index.applets.filter((other) => other.name !== name), entry]);
  }

  erase(name: string): void {
    this.writeApplets(this.index.applets.filter((entry) => entry.name !== name));
  }

  record<T>(name: string): T | undefined {
    return this.index.records[name] as T | undefined;
  }

  saveRecord(name: string, value: unknown): void {
    this.writeIndex({ ...this.index, records: { ...this.index.records, [name]: value } });
  }

  private readIndex(): Index {
    const text = decodeText(readUserFile(this.indexPath, LIMITS.moduleBytes));
    const { version, applets, records = {} } = parseOrNothing(text);
    if (typeof version === 'number' && version > FORMAT_VERSION)
      throw new DockError('malformed-file', `${this.indexPath} was written by a newer wasmdock.`, 'Update wasmdock.');
    if (version === FORMAT_VERSION && Array.isArray(applets) && applets.every(isEntry)) return { applets, records };
    throw new DamagedFlash(this.indexPath);
  }

  private writeApplets(applets: FlashEntry[]): void {
    this.writeIndex({ ...this.index, applets });
    this.modules.keepOnly(applets.map(({ module }) => module));
  }

  private writeIndex(index: Index): void {
    writeAtomically(this.indexPath, `${JSON.stringify({ version: FORMAT_VERSION, ...index })}\n`);
    this.index = index;
  }
}
