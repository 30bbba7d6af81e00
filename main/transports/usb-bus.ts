/** Finds Wasefire devices through the `usb` package. No other device is ever opened. */
import type { usb } from 'usb';
import { DockError, messageOf } from '../../shared/errors.ts';

export type UsbDevice = Awaited<ReturnType<typeof usb.getDevices>>[number];

const WASEFIRE_IDS = { vendorId: 0x18d1, productId: 0x0239 };
/** Firmware from before March 2025 has these, which it shares with many hobby devices. */
const SHARED_IDS = { vendorId: 0x16c0, productId: 0x27dd };

/** The first rule of resources/udev/70-wasmdock.rules. */
export const UDEV_RULE =
  'SUBSYSTEM=="usb", ATTR{idVendor}=="18d1", ATTR{idProduct}=="0239", MODE="0664", GROUP="plugdev", TAG+="uaccess"';

export const UDEV_ADVICE = `Install the udev rule with \`echo '${UDEV_RULE}' | sudo tee /etc/udev/rules.d/70-wasmdock.rules\`, then plug the device in again.`;

/** Null on a machine with no USB bus, where the package rejects instead of listing nothing. */
async function listAll(): Promise<{ bus: typeof usb; devices: UsbDevice[] } | null> {
  try {
    const { usb: bus } = await import('usb');
    return { bus, devices: await bus.getDevices() };
  } catch {
    return null;
  }
}

/** A string that the system has not cached is read from the device, which may not be allowed. */
function stringOf(device: UsbDevice, key: 'serialNumber' | 'productName'): string | null {
  try {
    return device[key] || null;
  } catch {
    return null;
  }
}

export function serialOf(device: UsbDevice): string | null {
  return stringOf(device, 'serialNumber')?.toLowerCase() ?? null;
}

export async function findWasefireDevices(): Promise<UsbDevice[]> {
  const has = (device: UsbDevice, ids: typeof WASEFIRE_IDS): boolean =>
    device.vendorId === ids.vendorId && device.productId === ids.productId;
  const { devices = [] } = (await listAll()) ?? {};
  return devices.filter(
    (device) =>
      has(device, WASEFIRE_IDS) || (has(device, SHARED_IDS) && stringOf(device, 'productName') === 'Wasefire'),
  );
}

/** Calls `onChange` whenever anything is plugged or unplugged. Returns the function that stops. */
export async function watchUsb(onChange: () => void): Promise<() => void> {
  // With no bus, adding a listener raises a rejection that cannot be caught.
  const { bus } = (await listAll()) ?? {};
  const events = ['connect', 'disconnect'] as const;
  for (const event of events) bus?.addEventListener(event, onChange);
  return () => {
    for (const event of events) bus?.removeEventListener(event, onChange);
  };
}

/** The package's errors have no code, only words and sometimes an errno. */
export function explainUsbError(error: unknown, name: string): DockError {
  if (error instanceof DockError) return error;
  const reason = messageOf(error);
  if (/busy|exclusive access|errno 16\b/i.test(reason)) {
    const hint = "Close the other program: Wasefire's CLI, or a browser tab with its web page.";
    return new DockError('port-busy', `${name} is in use by another program.`, hint);
  }
  if (/permission|access is denied|errno (1|13)\b/i.test(reason)) {
    const hint =
      process.platform === 'linux'
        ? UDEV_ADVICE
        : "Check the system's settings for USB accessories. On Windows, the device needs the WinUSB driver.";
    return new DockError('no-permission', `You are not allowed to open ${name}.`, hint);
  }
  if (/disconnected|not found|errno (2|19)\b/i.test(reason))
    return new DockError('no-device', `${name} was unplugged.`, 'Plug it in again.');
  return new DockError(
    'no-device',
    `${name} cannot be opened (${reason}).`,
    'Plug it in again. On Windows, it needs the WinUSB driver.',
  );
}
