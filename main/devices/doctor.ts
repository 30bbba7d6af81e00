/** Why a port does not open, and the fix for this operating system. It opens no serial port. */

import { accessSync, constants, existsSync, readdirSync, readFileSync, statfsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { shellWord } from '../../shared/command-words.ts';
import type { Diagnosis } from '../../shared/model/devices.ts';
import { formatBytes, plural } from '../../shared/units.ts';
import { describeHolders, holdersOf } from '../system/holders.ts';
import { canonicalPort } from '../transports/serial-ports.ts';
import { UDEV_ADVICE } from '../transports/usb-bus.ts';

const RULE_FOLDERS = ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map((root) => `${root}/udev/rules.d`);
const LOW_DISK_BYTES = 100 * 1024 * 1024;

/** What decides whether a user may open a port. */
export interface Access {
  path: string;
  mode: number;
  gid: number;
  user: string;
  /** The text of /etc/group. */
  groups: string;
}

export function passed(subject: string, message: string): Diagnosis {
  return { subject, status: 'ok', message, fix: null };
}

export function failed(subject: string, message: string, fix: string): Diagnosis {
  return { subject, status: 'problem', message, fix };
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export function explainRefusal({ path, mode, gid, user, groups }: Access, system: NodeJS.Platform): Diagnosis {
  const rows = groups.split('\n').map((line) => line.split(':'));
  const [group = String(gid), , , members = ''] = rows.find((row) => row[2] === String(gid)) ?? [];
  if (system !== 'linux' || gid === 0 || (mode & 0o060) !== 0o060)
    return failed(
      path,
      'You may not open it, and no group would let you.',
      `Until it is next plugged in, \`sudo chmod a+rw ${shellWord(path)}\` opens it to all.`,
    );
  if (members.split(',').includes(user))
    return failed(
      path,
      `You joined ${group} after this session began.`,
      'Log out and in again, then start wasmdock anew.',
    );
  return failed(
    path,
    `It belongs to the group ${group}, which you are not in.`,
    `Run \`sudo usermod -aG ${shellWord(group)} ${shellWord(user)}\`, then log out and in again.`,
  );
}

export async function checkPort(path: string, listed: readonly string[]): Promise<Diagnosis> {
  const isWindows = process.platform === 'win32';
  if (isWindows && listed.map(canonicalPort).includes(canonicalPort(path)))
    return passed(path, 'It is listed. Windows does not tell who has it open.');
  if (isWindows || !existsSync(path)) return failed(path, 'It does not exist.', 'Plug the device in.');
  if (!statSync(path).isCharacterDevice())
    return failed(path, 'It is not a serial port.', '`wasmdock devices` lists them.');
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
  } catch {
    const { mode, gid } = statSync(path);
    return explainRefusal(
      { path, mode, gid, user: userInfo().username, groups: textOf('/etc/group') },
      process.platform,
    );
  }
  // The program that makes a pseudo-terminal has it open by nature.
  const holders = (await holdersOf(path)).filter(({ name }) => name !== 'socat');
  if (holders.length === 0) return passed(path, 'You may open it, and no other program of yours has.');
  const fix = holders.some(({ name }) => name === 'ModemManager')
    ? 'It takes the port for a modem. Run `sudo systemctl disable --now ModemManager` if you have none.'
    : `Close it, or run \`kill ${holders.map(({ pid }) => pid).join(' ')}\`.`;
  return failed(path, `It is open in ${describeHolders(holders)}.`, fix);
}

/** `count` is null if they could not be listed. */
export function checkListing(count: number | null): Diagnosis {
  const subject = 'Serial ports';
  if (count !== null) return passed(subject, `${plural(count, 'USB serial port')} found.`);
  const message = 'They cannot be listed, and so open only by path.';
  if (process.platform !== 'linux') return { subject, status: 'warning', message, fix: 'Check the adapter’s driver.' };
  const fix = 'Install `udevadm`: it is in the package udev on Debian and Ubuntu, and systemd-udev on Fedora.';
  return { subject, status: 'warning', message: `udevadm is missing. ${message}`, fix };
}

export function checkUdevRule(folders: readonly string[] = RULE_FOLDERS): Diagnosis {
  const subject = 'udev rule';
  const rule = folders
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .find((path) => path.endsWith('.rules') && /^[^#\n]*"18d1"[^\n]*"0239"/im.test(textOf(path)));
  if (rule) return passed(subject, `${rule} covers Wasefire devices.`);
  return { subject, status: 'warning', message: 'None lets you open a Wasefire device on USB.', fix: UDEV_ADVICE };
}

export function checkDisk(folder: string): Diagnosis {
  const [subject, { bavail, bsize }] = ['Data folder', statfsSync(folder)];
  const message = `${folder} has ${formatBytes(bavail * bsize)} free.`;
  if (bavail * bsize >= LOW_DISK_BYTES) return passed(subject, message);
  return { subject, status: 'warning', message, fix: 'Make room, or set WASMDOCK_HOME to a folder on another disk.' };
}
