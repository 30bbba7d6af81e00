import { lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir, userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sha256 } from '@noble/hashes/sha2.js';
import { DockError } from '../../shared/errors.ts';
import { realPath } from '../system/real-path.ts';

/** The bundles in `dist/` that run as processes or threads of their own. */
export type ProgramName = 'core' | 'analysis-worker' | 'log-worker' | 'simulator' | 'simulator-worker';

/** macOS allows 104 bytes in a socket's path, and Linux 108. */
const MAX_SOCKET_PATH_BYTES = 100;

/** The per-user folder that holds all stored data. */
export function homeFolder(): string {
  const { WASMDOCK_HOME, APPDATA, XDG_DATA_HOME } = process.env;
  if (WASMDOCK_HOME) return resolve(WASMDOCK_HOME);
  if (process.platform === 'win32') return join(APPDATA || join(homedir(), 'AppData', 'Roaming'), 'wasmdock');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'wasmdock');
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'wasmdock');
}

/** What is where in the data folder. */
export function layoutOf(
  home: string,
): Record<'database' | 'blobs' | 'devices' | 'setAside' | 'lock' | 'pipeKey' | 'coreLog', string> {
  return {
    database: join(home, 'wasmdock.db'),
    blobs: join(home, 'blobs'),
    devices: join(home, 'devices'),
    setAside: join(home, 'set-aside'),
    lock: join(home, 'core.lock'),
    pipeKey: join(home, 'core.key'),
    coreLog: join(home, 'core.log'),
  };
}

export type DeviceLayout = Record<'folder' | 'record' | 'log' | 'state' | 'firmware', string>;

/** What is where in one device's folder. */
export function deviceLayoutOf(home: string, id: number): DeviceLayout {
  const folder = join(layoutOf(home).devices, String(id));
  return {
    folder,
    record: join(folder, 'device.json'),
    log: join(folder, 'log'),
    state: join(folder, 'state'),
    firmware: join(folder, 'firmware'),
  };
}

/** A packaged app has an unpacked copy beside its archive: real files, to processes, threads and native modules alike. */
export function outsideArchive(root: string): string {
  return root.replace(/\.asar$/, '.asar.unpacked');
}

/** A file of the installed product. */
export function productPath(...parts: string[]): string {
  const here = dirname(fileURLToPath(import.meta.url));
  const root = resolve(here, basename(here) === 'dist' ? '..' : '../..');
  return join(outsideArchive(root), ...parts);
}

export function programPath(program: ProgramName): string {
  return productPath('dist', `${program}.cjs`);
}

function privateFolder(path: string): string {
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const stats = lstatSync(path);
  if (stats.isDirectory() && stats.uid === userInfo().uid && (stats.mode & 0o022) === 0) return path;
  throw new DockError('store-unusable', `Other users can write to ${path}.`, 'Remove that folder, then try again.');
}

/**
 * A local socket that only this user can reach, with one name for every spelling of `folder`. It lies there if that fits,
 * and else in a temporary folder. On Windows it is a pipe that is not private: see `system/private-pipe.ts`.
 */
export function socketPath(folder: string | null, name: string): string {
  // Not `node:crypto`, which would add its loading to the start of every command.
  const digest = sha256(Buffer.from(`${folder && realPath(folder)}\0${name}`));
  const key = Buffer.from(digest).toString('hex').slice(0, 20);
  if (process.platform === 'win32') return `\\\\.\\pipe\\wasmdock-${key}`;
  const fits = (path: string): boolean => Buffer.byteLength(join(path, key)) <= MAX_SOCKET_PATH_BYTES;
  const shared = `wasmdock-${userInfo().uid}`;
  const place =
    [...(folder ? [join(realPath(folder), 'run')] : []), join(tmpdir(), shared)].find(fits) ?? join('/tmp', shared);
  return join(privateFolder(place), key);
}
