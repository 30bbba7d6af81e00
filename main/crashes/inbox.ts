import { Emitter } from '../../shared/async.ts';
import type { Crash, CrashGroup, DecodedTrace, Occurrence } from '../../shared/model/crashes.ts';
import type { LogEntry } from '../../shared/model/logs.ts';
import { culprit, stackRows } from '../../shared/model/traces.ts';
import { sha256 } from '../store/blobs.ts';
import type { Database } from '../store/database.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';

type NewCrash = Omit<Crash, 'id' | 'signature' | 'trace'>;

type Details = Omit<NewCrash, 'time' | 'device' | 'version'>;

/** What was on the device when it crashed. */
export interface InstalledBuild {
  applet: string;
  build: string;
  sentCodeStart: number | null;
}

/** All that decoding a crash goes by, which is kept so that it can be decoded again. */
export interface Evidence {
  raw: RawTrace;
  installed: InstalledBuild[];
}

const FILE_SUFFIX = ' (file)';
const SIGNATURE_ROWS = 3;
const MAX_OCCURRENCES = 200;

/** Lines and other numbers are left out, so that a crash stays in its group as the code and the data change. */
function signatureOf(trace: DecodedTrace, applet: string | null): string {
  const rows = stackRows(trace);
  const own = culprit(trace);
  // Every panic has the same frames on top.
  const start = rows.findIndex(({ location }) => location === own?.location);
  const top = rows
    .slice(start, start + SIGNATURE_ROWS)
    .map(({ name, location, place }) => (location.function ? [name, location.file] : [name, place]));
  const exception = trace.exception?.replace(/\b(0x[0-9a-f]+|\d+)\b/gi, '');
  return sha256(JSON.stringify([exception, top, trace.build ? null : applet])).slice(0, 16);
}

function stackIdOf({ raw, installed }: Evidence): string {
  return sha256(JSON.stringify([{ ...raw, lines: null }, installed]));
}

/** What stands for the device of a crash in an opened file. */
export function fileAsDevice(fileName: string): string {
  return `${fileName}${FILE_SUFFIX}`;
}

/**
 * A log can be older than the database, whose ids then mean other crashes. A file's crash keeps the time at which the
 * file was first opened.
 */
function standsFor({ line, time }: LogEntry, crash: Crash): boolean {
  return crash.logLine === line && (crash.time === time || crash.device.endsWith(FILE_SUFFIX));
}

const IN_GROUP_OF =
  'stack_id IN (SELECT id FROM stacks WHERE signature = (SELECT signature FROM stacks JOIN crashes ON stacks.id = stack_id WHERE crashes.id = ?))';

export class CrashInbox {
  readonly changed = new Emitter();

  constructor(private readonly database: Database) {}

  add(crash: NewCrash, evidence: Evidence, trace: DecodedTrace): Crash {
    const { time, device, version, ...details } = crash;
    const stackId = stackIdOf(evidence);
    const id = this.database.transaction(() => {
      this.saveStack(evidence, trace);
      const sql = 'INSERT INTO crashes (time, device, version, stack_id, details) VALUES (?, ?, ?, ?, ?)';
      return this.database.run(sql, Date.parse(time), device, version, stackId, JSON.stringify(details));
    });
    this.changed.emit();
    return { id, signature: signatureOf(trace, evidence.raw.origin.applet), ...crash, trace };
  }

  /** One that was printed alike, at the same place in a log of the same name. */
  findSame({ device, text, logLine }: NewCrash): Crash | undefined {
    const sql = "SELECT id FROM crashes WHERE device = ? AND details ->> 'logLine' = ?";
    const rows = this.database.all<{ id: number }>(sql, device, logLine);
    return rows.map(({ id }) => this.get(id)).find((crash) => crash?.text === text);
  }

  /** A log holds only a crash's id and headline, since its stack may be decoded again. */
  completeEntry(entry: LogEntry): LogEntry {
    if (entry.kind !== 'crash') return entry;
    const { found: _, ...rest } = entry;
    const headline = entry.text.slice(entry.text.indexOf(' ') + 1);
    const crash = this.get(Number.parseInt(entry.text, 10) || 0);
    return { ...rest, text: headline, ...(crash && standsFor(entry, crash) && { crash }) };
  }

  /** Gives a better stack to every crash with this evidence. They may move to another group. */
  revise(evidence: Evidence, trace: DecodedTrace): void {
    this.saveStack(evidence, trace);
    this.changed.emit();
  }

  /** The stacks that more symbols could improve. */
  unsettled(): { evidence: Evidence; trace: DecodedTrace }[] {
    const rows = this.database.all<{ evidence: string; details: string }>(
      'SELECT evidence, details FROM stacks WHERE NOT settled',
    );
    return rows.map(({ evidence, details }) => ({
      evidence: this.database.parse(evidence),
      trace: this.database.parse(details),
    }));
  }

  get(id: number): Crash | undefined {
    const row = this.database.get<
      Pick<Crash, 'signature' | 'device' | 'version'> & { time: number; details: string; stack: string }
    >(
      `SELECT signature, time, device, version, crashes.details, stacks.details AS stack
       FROM crashes JOIN stacks ON stacks.id = stack_id WHERE crashes.id = ?`,
      id,
    );
    if (!row) return undefined;
    const { time, details, stack, ...facts } = row;
    return {
      id,
      ...facts,
      time: new Date(time).toISOString(),
      ...this.database.parse<Details>(details),
      trace: this.database.parse(stack),
    };
  }

  /** The latest crashes in the same group as this one, latest first. */
  occurrences(id: number): Occurrence[] {
    const sql = `SELECT id, time, device, version FROM crashes WHERE ${IN_GROUP_OF} ORDER BY id DESC LIMIT ${MAX_OCCURRENCES}`;
    return this.database
      .all<Omit<Occurrence, 'time'> & { time: number }>(sql, id)
      .map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
  }

  /** How many crashes are in the same group as this one. */
  groupSize(id: number): number {
    return (
      this.database.get<{ size: number }>(`SELECT count(*) AS size FROM crashes WHERE ${IN_GROUP_OF}`, id)?.size ?? 0
    );
  }

  /** One crash for each stack that was lost from the database. The trace as it was printed is still there. */
  withoutStack(): { stackId: string; details: Details }[] {
    const rows = this.database.all<{ stackId: string; details: string }>(
      'SELECT stack_id AS stackId, details FROM crashes WHERE stack_id NOT IN (SELECT id FROM stacks) GROUP BY 1',
    );
    return rows.map(({ stackId, details }) => ({ stackId, details: this.database.parse(details) }));
  }

  /** Gives a stack to the crashes that had the lost one. */
  replaceStack(lostId: string, evidence: Evidence, trace: DecodedTrace): void {
    this.database.transaction(() => {
      this.saveStack(evidence, trace);
      this.database.run('UPDATE crashes SET stack_id = ? WHERE stack_id = ?', stackIdOf(evidence), lostId);
    });
    this.changed.emit();
  }

  /** Removes the whole group that a crash is in, and returns how many that was. */
  removeGroup(id: number): number {
    const removed = this.database.transaction(() => {
      const rows = this.database.all(`DELETE FROM crashes WHERE ${IN_GROUP_OF} RETURNING id`, id);
      this.database.run('DELETE FROM stacks WHERE id NOT IN (SELECT stack_id FROM crashes)');
      return rows.length;
    });
    this.changed.emit();
    return removed;
  }

  /** Latest first. */
  groups(device: string | null, limit: number = Number.MAX_SAFE_INTEGER): CrashGroup[] {
    const rows = this.database.all<{ id: number; count: number; first: number; devices: string; versions: string }>(
      `SELECT max(crashes.id) AS id, count(*) AS count, min(time) AS first, json_group_array(DISTINCT device) AS devices,
              json_group_array(DISTINCT version) FILTER (WHERE version NOT NULL) AS versions
       FROM crashes JOIN stacks ON stacks.id = stack_id WHERE device = coalesce(?, device)
       GROUP BY signature ORDER BY 1 DESC LIMIT CAST(? AS INTEGER)`,
      device,
      limit,
    );
    return rows.map(({ id, count, first, devices, versions }) => {
      const { signature, time, applet, trace } = this.get(id) as Crash;
      const top = culprit(trace);
      return {
        id,
        signature,
        count,
        firstSeen: new Date(first).toISOString(),
        lastSeen: time,
        devices: JSON.parse(devices),
        versions: JSON.parse(versions),
        applet,
        exception: trace.exception,
        message: trace.message,
        function: top?.name ?? null,
        file: top?.location.file ?? null,
        line: top?.location.line ?? null,
      };
    });
  }

  private saveStack(evidence: Evidence, trace: DecodedTrace): void {
    const hasLine = stackRows(trace).some(({ location }) => location.line !== null);
    const settled = trace.frames.length === 0 || (hasLine && trace.build !== null && trace.build.confidence !== 'weak');
    this.database.run(
      `INSERT INTO stacks VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET signature = excluded.signature, settled = excluded.settled, details = excluded.details`,
      stackIdOf(evidence),
      signatureOf(trace, evidence.raw.origin.applet),
      Number(settled),
      JSON.stringify({ ...evidence, raw: { ...evidence.raw, lines: [] } }),
      JSON.stringify(trace),
    );
  }
}
