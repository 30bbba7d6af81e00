/** The part of serialport that differs by system, mended where it does not keep wasmdock's promises. */
import { execFile } from 'node:child_process';
import type { BindingInterface, BindingPortInterface, LinuxPortBinding, OpenOptions } from '@serialport/bindings-cpp';
import { loadLibc } from '../system/libc.ts';

const POLL_FLAGS = { readable: 1, writable: 2 };
const STTY_TIMEOUT_MS = 2000;

/**
 * Waiting to write makes serialport stop waiting to read, and the reverse, so that one of them can hang:
 * `Poller::poll` in https://github.com/serialport/bindings-cpp/blob/v13.0.0/src/poller.cpp
 */
function pollBothWays({ poller }: Pick<LinuxPortBinding, 'poller'>): void {
  const poll = poller.poll.bind(poller);
  const awaited = (event: keyof typeof POLL_FLAGS): number => (poller.listenerCount(event) > 0 ? POLL_FLAGS[event] : 0);
  poller.poll = (flag = 0) => poll(flag | awaited('readable') | awaited('writable'));
}

/**
 * On Unix, serialport's `hupcl: false` leaves the flag as it was, which is set. The port works either way.
 * https://github.com/serialport/bindings-cpp/blob/v13.0.0/src/serialport_unix.cpp
 */
function keepLinesAtClose(path: string): Promise<void> {
  const args = [process.platform === 'darwin' ? '-f' : '-F', path, '-hupcl'];
  return new Promise((resolve) => execFile('stty', args, { timeout: STTY_TIMEOUT_MS }, () => resolve()));
}

async function openOnUnix(stock: BindingInterface, options: OpenOptions): Promise<BindingPortInterface> {
  // Without koffi, ports still work as serialport has them, and `doctor` names the module.
  const libc = process.platform === 'linux' ? await loadLibc().catch(() => null) : null;
  if (libc) return (await import('./serial-linux.ts')).openLinuxPort(libc, options as LinuxPortBinding['openOptions']);
  const port = await stock.open(options);
  await keepLinesAtClose(options.path);
  return port;
}

export function mendedBinding(stock: BindingInterface): BindingInterface {
  if (process.platform === 'win32') return stock;
  return {
    list: stock.list,
    async open(options) {
      const port = await openOnUnix(stock, options);
      pollBothWays(port as LinuxPortBinding);
      return port;
    },
  };
}
