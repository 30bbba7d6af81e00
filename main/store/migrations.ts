/**
 * Entry N takes the schema from version N to N + 1. Append only: a released entry never changes.
 * Times are milliseconds since 1970. Text that comes from a device is stored as JSON, which escapes NULs.
 * A repair tells a row's table by its types, so no two tables may have the same types in the same order.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);

  -- A device that was only ever addressed directly has saved = 0, and its address for a name.
  CREATE TABLE devices (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    saved INTEGER NOT NULL,
    definition TEXT NOT NULL
  );

  -- The symbol store. The id is the hash of the unstripped module, and the name of its blob.
  CREATE TABLE builds (
    id TEXT PRIMARY KEY,
    code_hash TEXT NOT NULL,
    build_id TEXT,
    kept_at INTEGER NOT NULL,
    details TEXT NOT NULL
  );
  CREATE INDEX builds_by_code ON builds (code_hash);
  CREATE INDEX builds_by_build_id ON builds (build_id);

  CREATE TABLE installs (
    device_id INTEGER NOT NULL REFERENCES devices ON DELETE CASCADE,
    applet TEXT NOT NULL,
    installed_at INTEGER NOT NULL,
    details TEXT NOT NULL,
    PRIMARY KEY (device_id, applet)
  );

  CREATE TABLE log_segments (
    device_id INTEGER NOT NULL REFERENCES devices ON DELETE CASCADE,
    first_line INTEGER NOT NULL,
    first_time INTEGER NOT NULL,
    PRIMARY KEY (device_id, first_line)
  );

  -- An applet that traps on every tick repeats one stack, so crashes share them.
  -- One that is not settled is decoded again from its evidence when symbols are added.
  CREATE TABLE stacks (
    id TEXT PRIMARY KEY,
    signature TEXT NOT NULL,
    settled INTEGER NOT NULL,
    evidence TEXT NOT NULL,
    details TEXT NOT NULL
  );

  -- Crashes outlive their device, so they hold its name.
  CREATE TABLE crashes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    time INTEGER NOT NULL,
    device TEXT NOT NULL,
    version TEXT,
    stack_id TEXT NOT NULL REFERENCES stacks,
    details TEXT NOT NULL
  );

  CREATE TABLE firmware_updates (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    device_id INTEGER NOT NULL REFERENCES devices ON DELETE CASCADE,
    started_at INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    phase TEXT NOT NULL,
    message TEXT NOT NULL,
    details TEXT NOT NULL
  );
  `,
  `
  -- What a segment held when it was last noted: as the next one began, or as the log was closed. Its size shows that it
  -- has been cut, and its times which segments a search has to read. They are null until it has been measured.
  ALTER TABLE log_segments ADD COLUMN lines INTEGER;
  ALTER TABLE log_segments ADD COLUMN bytes INTEGER;
  ALTER TABLE log_segments ADD COLUMN earliest INTEGER;
  ALTER TABLE log_segments ADD COLUMN latest INTEGER;

  CREATE INDEX crashes_by_place ON crashes (device, details ->> 'logLine');
  CREATE INDEX crashes_by_stack ON crashes (stack_id, device, version, time);
  CREATE INDEX stacks_by_signature ON stacks (signature, id);
  `,
];
