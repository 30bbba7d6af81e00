import { CrashInbox } from '../crashes/inbox.ts';
import { SymbolStore } from '../crashes/symbol-store.ts';
import { Symbolicator } from '../crashes/symbolicator.ts';
import { reserveFolderIds } from '../devices/folders.ts';
import { DeviceRegistry } from '../devices/registry.ts';
import { Journal } from '../firmware/journal.ts';
import { Forwarder } from '../logs/forwarding/forwarder.ts';
import type { LogReading } from '../logs/worker.ts';
import { HttpClient } from '../protocols/http/client.ts';
import { Blobs } from '../store/blobs.ts';
import { Database } from '../store/database.ts';
import { layoutOf } from '../store/paths.ts';
import type { AnalysisOperations } from './analysis/contract.ts';
import { moveReleasedCsvFiles } from './sensor-files.ts';
import { SettingsStore } from './settings.ts';
import { Thread } from './thread.ts';

/** The parts that every operation may use, all over one data folder. */
export class Services {
  readonly database: Database;
  readonly blobs: Blobs;
  readonly registry: DeviceRegistry;
  readonly symbols: SymbolStore;
  readonly inbox: CrashInbox;
  readonly analyst: Thread<AnalysisOperations>;
  readonly logReader = new Thread<LogReading>('log-worker');
  readonly http = new HttpClient(() => this.settings.get().caCertificates);
  readonly forwarder = new Forwarder(this.http, (entry) => this.inbox.completeEntry(entry));
  readonly settings: SettingsStore;
  readonly symbolicator: Symbolicator;
  private hasOpened = false;

  constructor(readonly home: string) {
    const layout = layoutOf(home);
    this.database = new Database(layout.database);
    this.blobs = new Blobs(layout.blobs);
    this.registry = new DeviceRegistry(this.database);
    this.symbols = new SymbolStore(this.database);
    this.inbox = new CrashInbox(this.database);
    this.analyst = new Thread('analysis-worker', { blobFolder: layout.blobs });
    this.settings = new SettingsStore(this.database, home);
    this.symbolicator = new Symbolicator(this);
    this.settings.changed.on(() => this.forward());
    this.database.opened.on(() => this.prepareDatabase());
  }

  async close(): Promise<void> {
    await Promise.all([this.analyst.close(), this.logReader.close(), this.forwarder.close()]);
    this.http.close();
    this.database.close();
  }

  private forward(): void {
    this.forwarder.sendTo(this.settings.get().collectors);
  }

  /** If this fails, the database stays closed, and the next use of it tries again. */
  private prepareDatabase(): void {
    reserveFolderIds(this.database, this.home);
    // After a repair, an update may really be running.
    if (!this.hasOpened) Journal.markInterrupted(this.database);
    this.hasOpened = true;
    moveReleasedCsvFiles(this.registry, this.blobs);
    this.settings.restoreEncodingFile();
    this.forward();
  }
}
