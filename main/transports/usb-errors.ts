import { existsSync } from 'node:fs';
import { portName } from '../../shared/address.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { accessTo } from '../system/access.ts';
import { describeHolders, holdersOf } from '../system/holders.ts';
import { explainUsbRefusal } from './udev.ts';
import type { FoundDevice } from './usb-bus.ts';

const OTHER_CLIENTS = "Wasefire's CLI, or a browser tab with its web page";

/** Only Linux has one. */
function deviceFileOf({ busAddress }: FoundDevice): string | null {
  const path = `/dev/bus/usb/${busAddress.replace(':', '/')}`;
  return existsSync(path) ? path : null;
}

async function inUse(found: FoundDevice, name: string): Promise<DockError> {
  const file = deviceFileOf(found);
  const holders = file ? await holdersOf(file) : [];
  const hint =
    holders.length > 0 ? 'Close that program, then try again.' : `Close the other program: ${OTHER_CLIENTS}.`;
  return new DockError('port-busy', `${name} is in use by ${describeHolders(holders)}.`, hint);
}

function notAllowed(found: FoundDevice, name: string): DockError {
  const message = `You are not allowed to open ${name}.`;
  const file = deviceFileOf(found);
  if (!file) return new DockError('no-permission', message, "Check the system's settings for USB accessories.");
  const { cause, fix } = explainUsbRefusal(accessTo(file), found.ids);
  return new DockError('no-permission', `${message} ${cause}`, fix);
}

/**
 * The package's errors have no code, only words and sometimes the system's number.
 * https://github.com/node-usb/node-usb-rs/blob/c28f73f/src/webusb_device.rs
 */
export async function explainUsbError(error: unknown, found: FoundDevice): Promise<DockError> {
  if (error instanceof DockError) return error;
  const name = portName(found.endpoint);
  const reason = messageOf(error);
  // WinUSB lets one program have a device, and denies the next one access, which is Windows's error 5.
  if (/busy|exclusive access|errno 16\b|\(error 5\)/i.test(reason)) return inUse(found, name);
  if (/permission|errno (1|13)\b/i.test(reason)) return notAllowed(found, name);
  if (/disconnected|device not found|errno (2|19)\b/i.test(reason))
    return new DockError('no-device', `${name} was unplugged.`, 'Plug it in again.', { cause: error });
  const hint = process.platform === 'win32' ? 'Check that it has the WinUSB driver.' : 'Plug it in again.';
  return new DockError('no-device', `${name} cannot be opened (${reason}).`, hint, { cause: error });
}
