/** Notices what could be saved as a device: serial ports, and with the user's leave, the local network. */
import { watch } from 'node:fs';
import { Emitter, follow } from '../../shared/async.ts';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { Discovered } from '../../shared/model/devices.ts';
import { loadSerialBinding, loadUsb } from '../system/native-modules.ts';
import { listSerialPorts } from '../transports/serial-ports.ts';
import { watchUsb } from '../transports/usb-bus.ts';

const INTERVAL_MS = 300;
/** A port is listed a little after its device is plugged in. */
const SETTLING_MS = 1000;
/** For ports that come with no sign, such as Bluetooth's. Listing is too costly to do often. */
const POLL_MS = 10_000;

function watchDeviceFiles(onChange: () => void): () => void {
  try {
    const watcher = watch('/dev', (event) => event === 'rename' && onChange()).on('error', () => {});
    return () => watcher.close();
  } catch {
    // Windows has no such folder.
    return () => {};
  }
}

/** Reports now, and at each change, until the signal aborts. */
export async function discover(mdns: boolean, signal: AbortSignal, report: (found: Discovered) => void): Promise<void> {
  const changed = new Emitter();
  const look = (): void => changed.emit();
  const settling = setTimeout(look, SETTLING_MS);
  const polling = setInterval(look, POLL_MS);
  const onPlug = (): void => void settling.refresh();
  let last = '';
  let problem: ErrorData | null = null;
  const onFailure = (error: unknown): void => {
    problem = toErrorData(error);
    look();
  };
  // Without one of these the list is short, and should say why.
  await Promise.all([loadSerialBinding(), loadUsb()]).catch(onFailure);
  const network = mdns ? (await import('./mdns.ts')).browseNetwork(look, onFailure) : null;
  const stops = [await watchUsb(onPlug), watchDeviceFiles(onPlug), () => network?.stop()];
  try {
    await follow(changed, INTERVAL_MS, signal, async () => {
      const found = { ports: (await listSerialPorts()) ?? [], network: network?.found() ?? [], problem };
      if (JSON.stringify(found) !== last) report(found);
      last = JSON.stringify(found);
    });
  } finally {
    clearTimeout(settling);
    clearInterval(polling);
    for (const stop of stops) stop();
  }
}
