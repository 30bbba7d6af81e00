import { join } from 'node:path';
import { CrashInbox } from '../crashes/inbox.ts';
import { SymbolStore } from '../crashes/symbol-store.ts';
import { DeviceRegistry } from '../devices/registry.ts';
import { Journal } from '../firmware/journal.ts';
import { Blobs } from '../store/blobs.ts';
import { Database } from '../store/database.ts';
import { layoutOf } from '../store/paths.ts';
import { Analyst } from './analysis/analyst.ts';
import { SettingsStore } from './settings.ts';
import { Symbolicator } from './symbolicator.ts';

/** The parts that every operation may use, all over one data folder. */
export class Services {
  readonly database: Database;
  readonly blobs: Blobs;
  readonly registry: DeviceRegistry;
  readonly symbols: SymbolStore;
  readonly inbox: CrashInbox;
  readonly analyst: Analyst;
  readonly settings: SettingsStore;
  readonly symbolicator: Symbolicator;

  constructor(private readonly home: string) {
    const layout = layoutOf(home);
    this.database = Database.open(layout.database);
    Journal.markInterrupted(this.database);
    this.blobs = new Blobs(layout.blobs);
    this.registry = new DeviceRegistry(this.database);
    this.symbols = new SymbolStore(this.database);
    this.inbox = new CrashInbox(this.database);
    this.analyst = new Analyst(layout.blobs);
    this.settings = new SettingsStore(this.database);
    this.symbolicator = new Symbolicator(this);
  }

  /** Holds a device's log, and a simulated one's applets. */
  deviceFolder(id: number): string {
    return join(layoutOf(this.home).devices, String(id));
  }

  async close(): Promise<void> {
    await this.analyst.close();
    this.database.close();
  }
}
