import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DockError } from '../../../shared/errors.ts';
import { decodeText } from '../../../shared/text.ts';
import { Blobs } from '../../store/blobs.ts';
import { writeAtomically } from '../../store/files.ts';

const FORMAT_VERSION = 1;

interface Entry {
  name: string;
  /** What the platform needs to install it again. */
  settings: string;
  module: string;
}

function isEntry(entry: Partial<Entry> | null): entry is Entry {
  return (
    typeof entry?.name === 'string' && typeof entry.settings === 'string' && /^[0-9a-f]{64}$/.test(`${entry.module}`)
  );
}

/** The applets of a saved device, in install order. A change is on disk, whole, before it is acknowledged. */
export class Flash {
  private readonly indexPath: string;
  private readonly modules: Blobs;
  private entries: Entry[];

  constructor(folder: string) {
    this.indexPath = join(folder, 'applets.json');
    this.modules = new Blobs(join(folder, 'applet-modules'));
    this.entries = existsSync(this.indexPath) ? this.readIndex() : [];
  }

  applets(): { settings: string; bytes: Uint8Array }[] {
    return this.entries.map(({ settings, module }) => ({ settings, bytes: this.modules.get(module) }));
  }

  save(name: string, settings: string, bytes: Uint8Array): void {
    const entry = { name, settings, module: this.modules.put(bytes) };
    this.writeIndex([...this.entries.filter((other) => other.name !== name), entry]);
  }

  erase(name: string): void {
    this.writeIndex(this.entries.filter((entry) => entry.name !== name));
  }

  private readIndex(): Entry[] {
    try {
      const { version, applets } = JSON.parse(decodeText(readFileSync(this.indexPath)));
      if (version === FORMAT_VERSION && applets.every(isEntry)) return applets;
    } catch {
      // Reported below, together with contents of the wrong shape.
    }
    throw new DockError(
      'malformed-file',
      `${this.indexPath} is damaged, or was written by a newer wasmdock.`,
      'Update wasmdock, or move the file away to start with no applets.',
    );
  }

  private writeIndex(applets: Entry[]): void {
    writeAtomically(this.indexPath, `${JSON.stringify({ version: FORMAT_VERSION, applets }, null, 2)}\n`);
    this.entries = applets;
    this.modules.keepOnly(applets.map(({ module }) => module));
  }
}
