import { Emitter } from '../../shared/async.ts';
import type { Crash, CrashGroup } from '../../shared/model/crashes.ts';
import { culprit, stackRows } from '../../shared/model/traces.ts';
import { sha256 } from '../store/blobs.ts';
import type { Database } from '../store/database.ts';

type NewCrash = Omit<Crash, 'id' | 'signature'>;

const SIGNATURE_ROWS = 3;
const MAX_GROUPS = 500;

/** Lines are left out, so that a crash stays in its group while the code around it is edited. */
function signatureOf({ applet, trace }: NewCrash): string {
  const rows = stackRows(trace);
  // Every panic has the same frames on top.
  const start = rows.findIndex(({ location }) => location === culprit(trace)?.location);
  const top = rows.slice(start, start + SIGNATURE_ROWS).map(({ name, location }) => [name, location.file]);
  const known = trace.build ? null : applet;
  return sha256(JSON.stringify([trace.exception, top, known])).slice(0, 16);
}

interface GroupRow {
  id: number;
  signature: string;
  count: number;
  first_seen: number;
  devices: string;
}

export class CrashInbox {
  readonly added = new Emitter();

  constructor(private readonly database: Database) {}

  add(crash: NewCrash): Crash {
    const { time, device, text, trace, ...origin } = crash;
    const stack = JSON.stringify(trace);
    const signature = signatureOf(crash);
    const stackId = sha256(signature + stack);
    const id = this.database.transaction(() => {
      this.database.run('INSERT OR IGNORE INTO stacks VALUES (?, ?, ?)', stackId, signature, stack);
      const sql = 'INSERT INTO crashes (time, device, stack_id, details) VALUES (?, ?, ?, ?)';
      return this.database.run(sql, Date.parse(time), device, stackId, JSON.stringify({ ...origin, text }));
    });
    this.added.emit();
    return { id, signature, ...crash };
  }

  get(id: number): Crash | undefined {
    const row = this.database.get<{ signature: string; time: number; device: string; details: string; stack: string }>(
      `SELECT signature, time, device, crashes.details, stacks.details AS stack
       FROM crashes JOIN stacks ON stacks.id = stack_id WHERE crashes.id = ?`,
      id,
    );
    return (
      row && {
        id,
        signature: row.signature,
        time: new Date(row.time).toISOString(),
        device: row.device,
        ...JSON.parse(row.details),
        trace: JSON.parse(row.stack),
      }
    );
  }

  /** Latest first. */
  groups(device: string | null = null): CrashGroup[] {
    const rows = this.database.all<GroupRow>(
      `SELECT max(crashes.id) AS id, signature, count(*) AS count, min(time) AS first_seen,
              json_group_array(DISTINCT device) AS devices
       FROM crashes JOIN stacks ON stacks.id = stack_id WHERE device = coalesce(?, device)
       GROUP BY signature ORDER BY 1 DESC LIMIT ${MAX_GROUPS}`,
      device,
    );
    return rows.map(({ id, signature, count, first_seen, devices }) => {
      const { time, applet, trace } = this.get(id) as Crash;
      const top = culprit(trace);
      return {
        id,
        signature,
        count,
        firstSeen: new Date(first_seen).toISOString(),
        lastSeen: time,
        devices: JSON.parse(devices),
        applet,
        exception: trace.exception,
        function: top?.name ?? null,
        file: top?.location.file ?? null,
        line: top?.location.line ?? null,
      };
    });
  }
}
