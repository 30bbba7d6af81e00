import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { Emitter } from '../../shared/async.ts';
import { DockError, hasCode } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Settings } from '../../shared/schemas.ts';
import { parseSymbolServer } from '../crashes/debuginfod.ts';
import { parseCollector } from '../logs/forwarding/collector.ts';
import { HIDDEN, hidePassword } from '../protocols/http/address.ts';
import { readCertificates } from '../protocols/http/certificates.ts';
import type { Database } from '../store/database.ts';
import { savedEncoding, saveEncoding } from '../store/encoding-setting.ts';

const DEFAULTS: Settings = {
  sourceFolders: [],
  pathMaps: [],
  symbolServers: [],
  editor: 'vscode',
  collectors: [],
  caCertificates: [],
  mdns: false,
  logLines: LIMITS.logLines,
  encoding: null,
};

function checkFolder(path: string): string {
  if (isAbsolute(path) && statSync(path, { throwIfNoEntry: false })?.isDirectory()) return resolve(path);
  throw new DockError(
    'file-unreadable',
    `${path} is not a folder.`,
    'Give the whole path of the folder that holds the sources.',
  );
}

function checkCertificates(path: string): string {
  if (!isAbsolute(path))
    throw new DockError('file-unreadable', `${path} is not a whole path.`, 'Give the whole path of the certificate.');
  readCertificates(path);
  return resolve(path);
}

/** An address that comes back as it was shown, with its password hidden, stands for the stored one. */
function checkAddresses(given: string[], stored: string[], parse: (address: string) => unknown): string[] {
  const addresses = given.map((address) => {
    const known = stored.find((each) => each === address) ?? stored.find((each) => hidePassword(each) === address);
    if (known) return known;
    if (address.includes(`${HIDDEN}@`))
      throw new DockError(
        'bad-address',
        `${hidePassword(address)} has ${HIDDEN} in place of its password.`,
        'Type the password again when you change an address.',
      );
    parse(address);
    return address;
  });
  return [...new Set(addresses)];
}

/** The settings as they may leave the core. */
export function withoutPasswords(settings: Settings): Settings {
  const { symbolServers, collectors } = settings;
  return { ...settings, symbolServers: symbolServers.map(hidePassword), collectors: collectors.map(hidePassword) };
}

/** What the user has chosen, shared by the interface and the CLI. */
export class SettingsStore {
  readonly changed = new Emitter();

  constructor(
    private readonly database: Database,
    private readonly home: string,
  ) {}

  get(): Settings {
    return { ...DEFAULTS, ...this.database.setting('settings', {}) };
  }

  /** The file is a copy, for the commands that have no core. One that is lost or wrong is written again. */
  restoreEncodingFile(): void {
    const { encoding } = this.get();
    try {
      if (savedEncoding(this.home) !== encoding) saveEncoding(this.home, encoding);
    } catch (error) {
      if (!hasCode(error, 'file-unwritable')) throw error;
    }
  }

  /** Only what is new is checked, so a folder that has gone since does not block a change. */
  change(changes: Partial<Settings>): Settings {
    const before = this.get();
    const known = [...before.sourceFolders, ...before.pathMaps.map(({ to }) => to)];
    const folder = (path: string): string => (known.includes(path) ? path : checkFolder(path));
    const certificates = (path: string): string =>
      before.caCertificates.includes(path) ? path : checkCertificates(path);
    const { sourceFolders, pathMaps, symbolServers, collectors, caCertificates, ...rest } = {
      ...before,
      ...changes,
    };
    this.database.saveSetting('settings', {
      ...rest,
      sourceFolders: [...new Set(sourceFolders.map(folder))],
      pathMaps: [...new Map(pathMaps.map(({ from, to }) => [from, { from, to: folder(to) }])).values()],
      symbolServers: checkAddresses(symbolServers, before.symbolServers, parseSymbolServer),
      collectors: checkAddresses(collectors, before.collectors, parseCollector),
      caCertificates: [...new Set(caCertificates.map(certificates))],
    });
    if (rest.encoding !== savedEncoding(this.home)) saveEncoding(this.home, rest.encoding);
    this.changed.emit();
    return this.get();
  }
}
