import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { listSerialPorts } from '../../main/transports/serial-ports.ts';
import { tempFolder } from '../support/files.ts';

const record = (name: string) => `P: /devices/${name}\\nN: ${name}\\nE: DEVNAME=/dev/${name}\\n\\n`;

/** Its whole list has one port more, which shows which answer was taken. */
function udevadmThatAnswers(forDevices: string) {
  const folder = tempFolder();
  const whole = `printf '${record('ttyUSB0')}${record('ttyUSB1')}'`;
  const script = `#!/bin/sh\nif [ "$2" = -e ]; then ${whole}; else ${forDevices}; fi\n`;
  writeFileSync(join(folder, 'udevadm'), script, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
}

it.each([
  ['answers for each terminal', `printf '${record('ttyUSB0')}${record('tty')}'`, ['/dev/ttyUSB0']],
  ['answers for the first only', `printf '${record('ttyUSB0')}'`, ['/dev/ttyUSB0', '/dev/ttyUSB1']],
  ['refuses', 'exit 1', ['/dev/ttyUSB0', '/dev/ttyUSB1']],
])('lists the ports where udevadm %s', async (_, answer, paths) => {
  udevadmThatAnswers(answer);
  expect((await listSerialPorts()).map(({ path }) => path)).toEqual(paths);
});
