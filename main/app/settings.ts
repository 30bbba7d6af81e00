import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { Emitter } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Settings } from '../../shared/schemas.ts';
import { senderFor } from '../logs/forwarding/collector.ts';
import type { Database } from '../store/database.ts';

const DEFAULTS: Settings = {
  sourceFolders: [],
  pathMaps: [],
  symbolServers: [],
  editor: 'vscode',
  collectors: [],
  mdns: false,
  logLines: LIMITS.logLines,
};

function checkFolder(path: string): string {
  if (isAbsolute(path) && statSync(path, { throwIfNoEntry: false })?.isDirectory()) return resolve(path);
  throw new DockError(
    'file-unreadable',
    `${path} is not a folder.`,
    'Give the whole path of the folder that holds the sources.',
  );
}

function checkServer(url: string): string {
  if (/^https?:\/\/\S+$/i.test(url) && URL.canParse(url)) return url;
  throw new DockError(
    'bad-address',
    `"${url}" is not a symbol server's address.`,
    'Write it as in https://symbols.example.com.',
  );
}

/** What the user has chosen, shared by the interface and the CLI. */
export class SettingsStore {
  readonly changed = new Emitter();

  constructor(private readonly database: Database) {}

  get(): Settings {
    return { ...DEFAULTS, ...this.database.setting('settings', {}) };
  }

  /** Only what is new is checked, so a folder that has gone since does not block a change. */
  change(changes: Partial<Settings>): Settings {
    const before = this.get();
    const known = [...before.sourceFolders, ...before.pathMaps.map(({ to }) => to)];
    const folder = (path: string): string => (known.includes(path) ? path : checkFolder(path));
    const { sourceFolders, pathMaps, symbolServers, collectors, ...rest } = { ...before, ...changes };
    collectors.forEach(senderFor);
    this.database.saveSetting('settings', {
      ...rest,
      sourceFolders: [...new Set(sourceFolders.map(folder))],
      pathMaps: [...new Map(pathMaps.map(({ from, to }) => [from, { from, to: folder(to) }])).values()],
      symbolServers: [...new Set(symbolServers.map(checkServer))],
      collectors: [...new Set(collectors)],
    });
    this.changed.emit();
    return this.get();
  }
}
