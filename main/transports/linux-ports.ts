/**
 * Lists serial ports on Linux. The `serialport` package has udev print every device of the computer, which takes ten
 * times as long as printing its terminals: https://github.com/serialport/bindings-cpp/blob/v13.0.0/lib/linux-list.ts
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import type { PortInfo } from '@serialport/bindings-cpp';
import { realPath } from '../system/real-path.ts';

const TERMINALS = '/sys/class/tty';
const NEVER_A_PORT = /^(tty\d*|console|ptmx|pty.*)$/;

/** Every Linux has it. It is asked for last, so its record shows that `udevadm` took more than one device. */
const LAST_DEVICE = `${TERMINALS}/tty`;
const LAST_RECORD = /^E: DEVNAME=\/dev\/tty$/m;

/** In the order of their places in sysfs, which is udev's own. */
function possiblePorts(): string[] {
  const names = readdirSync(TERMINALS).filter((name) => !NEVER_A_PORT.test(name));
  return names.map((name) => realPath(`${TERMINALS}/${name}`)).sort();
}

/** Null if this `udevadm` did not answer for each terminal, so that the whole list has to be read. */
export async function listLinuxPorts(): Promise<PortInfo[] | null> {
  let answer = '';
  const askUdev = (): ChildProcess => {
    const udevadm = spawn('udevadm', ['info', ...possiblePorts(), LAST_DEVICE]);
    udevadm.stdout.on('data', (bytes) => {
      answer += bytes;
    });
    return udevadm;
  };
  try {
    const { linuxList } = await import('@serialport/bindings-cpp/dist/linux-list.js');
    const ports = await linuxList(askUdev as typeof spawn);
    return LAST_RECORD.test(answer) ? ports : null;
  } catch {
    return null;
  }
}
