import type { Phase, UpdateOutcome, UpdateRecord } from '../../shared/model/firmware.ts';
import type { Upload } from '../../shared/schemas.ts';
import { type Blobs, sha256 } from '../store/blobs.ts';
import type { Database } from '../store/database.ts';
import type { PreparedUpdate, UnfinishedUpdate } from './updater.ts';

interface Details extends Pick<UpdateRecord, 'fileName'>, Omit<UnfinishedUpdate, 'hasSameFiles' | 'hasSentAll'> {
  files: { name: string; hash: string }[];
}

/** What the user chose, which holds for finishing the update too. */
export type Choices = Pick<UnfinishedUpdate, 'confirm' | 'image' | 'acceptedRisk'>;

interface Row {
  id: number;
  startedAt: number;
  outcome: UpdateOutcome;
  phase: Phase;
  message: string;
  details: string;
}

const NEWEST_FIRST = `SELECT id, started_at AS startedAt, outcome, phase, message, details
  FROM firmware_updates WHERE device_id = ? ORDER BY id DESC`;
const AFTER_UPLOADS: Phase[] = ['rebooting', 'confirming'];
const SETTLED: UpdateOutcome[] = ['done', 'discarded'];

/** A device's updates. Each is written down, with a copy of its files, before the device is touched. */
export class Journal {
  /** There is one core to a data folder, so at its start nothing is really running. */
  static markInterrupted(database: Database): void {
    // It asks first, so that a database that is read-only can still be read.
    if (!database.get("SELECT id FROM firmware_updates WHERE outcome = 'running'")) return;
    database.run("UPDATE firmware_updates SET outcome = 'interrupted' WHERE outcome = 'running'");
  }

  constructor(
    private readonly database: Database,
    readonly copies: Blobs,
    private readonly deviceId: number,
  ) {}

  /** Newest first. */
  history(): UpdateRecord[] {
    return this.database.all<Row>(NEWEST_FIRST, this.deviceId).map((row) => this.describe(row));
  }

  unfinished(): UpdateRecord | null {
    const row = this.unfinishedRow();
    return row && this.describe(row);
  }

  /** The copies that the unfinished update needs. */
  keptFiles(): Details['files'] {
    return this.unfinishedDetails()?.files ?? [];
  }

  unfinishedFiles(): Upload[] | null {
    const files = this.unfinishedDetails()?.files;
    return files?.map(({ name, hash }) => ({ name, bytes: this.copies.get(hash, name) })) ?? null;
  }

  /** The unfinished update, as it bears on one with these files. */
  unfinishedFor(uploads: readonly Upload[]): UnfinishedUpdate | null {
    const details = this.unfinishedDetails();
    return (
      details && {
        ...details,
        hasSentAll: AFTER_UPLOADS.some((phase) => phase === this.unfinished()?.phase),
        hasSameFiles: details.files.map(({ hash }) => hash).join() === uploads.map(({ bytes }) => sha256(bytes)).join(),
      }
    );
  }

  begin({ plan, serial }: PreparedUpdate, uploads: readonly Upload[], choices: Choices): number {
    const earlier = this.unfinishedFor(uploads);
    const from = plan.action === 'finish' && earlier?.hasSameFiles ? earlier.from : plan.from;
    const files = uploads.map(({ name, bytes }) => ({ name, hash: this.copies.put(bytes) }));
    const details: Details = { fileName: plan.fileName, from, to: plan.to, serial, ...choices, files };
    const sql = `INSERT INTO firmware_updates (device_id, started_at, outcome, phase, message, details) VALUES (?, ?, 'running', 'checking', '""', ?)`;
    const id = this.database.run(sql, this.deviceId, Date.now(), JSON.stringify(details));
    this.copies.keepOnly(files.map(({ hash }) => hash));
    return id;
  }

  notePhase(id: number, phase: Phase): void {
    this.database.run('UPDATE firmware_updates SET phase = ? WHERE id = ?', phase, id);
  }

  end(id: number, outcome: UpdateOutcome, message: string): void {
    this.database.run(
      'UPDATE firmware_updates SET outcome = ?, message = ? WHERE id = ?',
      outcome,
      JSON.stringify(message),
      id,
    );
    if (SETTLED.includes(outcome)) this.copies.keepOnly([]);
  }

  private describe({ id, startedAt, outcome, phase, message, details }: Row): UpdateRecord {
    const { fileName, from, to } = this.database.parse<Details>(details);
    return {
      id,
      startedAt: new Date(startedAt).toISOString(),
      fileName,
      from,
      to,
      outcome,
      phase,
      message: this.database.parse(message),
    };
  }

  private unfinishedDetails(): Details | null {
    const row = this.unfinishedRow();
    return row && this.database.parse<Details>(row.details);
  }

  private unfinishedRow(): Row | null {
    const last = this.database.get<Row>(`${NEWEST_FIRST} LIMIT 1`, this.deviceId);
    return last && last.outcome !== 'running' && !SETTLED.includes(last.outcome) ? last : null;
  }
}
