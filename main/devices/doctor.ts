/** Why a port does not open, and the fix for this operating system. It opens no serial port. */

import { existsSync, statfsSync, statSync } from 'node:fs';
import { toErrorData } from '../../shared/errors.ts';
import type { Diagnosis } from '../../shared/model/devices.ts';
import { formatBytes, plural } from '../../shared/units.ts';
import { accessTo, explainRefusal, mayReadAndWrite } from '../system/access.ts';
import { describeHolders, holdersOf } from '../system/holders.ts';
import { loadKoffi, loadSerialPort, loadUsb } from '../system/native-modules.ts';
import { canonicalPort } from '../transports/serial-ports.ts';
import { findUdevRule, udevAdvice } from '../transports/udev.ts';
import { WASEFIRE_IDS } from '../transports/usb-ids.ts';

const LOW_DISK_BYTES = 100 * 1024 * 1024;

export function passed(subject: string, message: string): Diagnosis {
  return { subject, status: 'ok', message, fix: null };
}

export function failed(subject: string, message: string, fix: string): Diagnosis {
  return { subject, status: 'problem', message, fix };
}

export async function checkPort(path: string, listed: readonly string[]): Promise<Diagnosis> {
  const isWindows = process.platform === 'win32';
  if (isWindows && listed.map(canonicalPort).includes(canonicalPort(path)))
    return passed(path, 'It is listed. Windows does not tell who has it open.');
  if (isWindows || !existsSync(path)) return failed(path, 'It does not exist.', 'Plug the device in.');
  if (!statSync(path).isCharacterDevice())
    return failed(path, 'It is not a serial port.', '`wasmdock devices` lists them.');
  if (!mayReadAndWrite(path)) {
    const { cause, fix } = explainRefusal(accessTo(path), process.platform);
    return failed(path, cause, fix);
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

/** Only those that fail are worth a line. */
export async function checkNativeModules(): Promise<Diagnosis[]> {
  const outcomes = await Promise.allSettled([loadSerialPort(), loadUsb(), loadKoffi()]);
  return outcomes
    .flatMap((outcome) => (outcome.status === 'rejected' ? [toErrorData(outcome.reason)] : []))
    .map(({ message, hint }) => failed('Native module', message, hint));
}

/** For a board that is yet to be plugged in. One that is gets a check of its own. */
export function checkUdevRule(folders?: readonly string[]): Diagnosis {
  const subject = 'udev rule';
  const rule = findUdevRule(WASEFIRE_IDS, folders);
  if (rule) return passed(subject, `${rule} covers Wasefire devices with current firmware.`);
  const message = 'None lets you open a Wasefire device on USB.';
  return { subject, status: 'warning', message, fix: udevAdvice(WASEFIRE_IDS) };
}

export function checkDisk(folder: string): Diagnosis {
  const subject = 'Data folder';
  if (!existsSync(folder)) return failed(subject, `${folder} has been deleted.`, 'Close wasmdock, and start it again.');
  const { bavail, bsize } = statfsSync(folder);
  const message = `${folder} has ${formatBytes(bavail * bsize)} free.`;
  if (bavail * bsize >= LOW_DISK_BYTES) return passed(subject, message);
  return { subject, status: 'warning', message, fix: 'Make room, or set WASMDOCK_HOME to a folder on another disk.' };
}
