/** The programs that the tests need beyond npm's packages: Chromium for the interface, socat for serial ports. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fail, succeeds } from './shell.mjs';

const MAC_BROWSERS = ['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);

/** By package manager: the commands that install the named packages. */
const INSTALLERS = {
  'apt-get': (packages) => [['update'], ['install', '-y', '--no-install-recommends', ...packages]],
  dnf: (packages) => [['install', '-y', ...packages]],
  pacman: (packages) => [['-S', '--noconfirm', '--needed', ...packages]],
  brew: (packages) => [['install', ...packages.map((name) => (name === 'chromium' ? 'google-chrome' : name))]],
};

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function findChromium() {
  return (
    process.env.WASMDOCK_CHROMIUM ||
    onPath('chromium', 'chromium-browser', 'google-chrome') ||
    MAC_BROWSERS.find(existsSync)
  );
}

function missingPackages() {
  return [...(findChromium() ? [] : ['chromium']), ...(onPath('socat') ? [] : ['socat'])];
}

export function ensureTestTools() {
  if (missingPackages().length === 0) return;
  const manager = Object.keys(INSTALLERS).find((name) => onPath(name));
  const needsSudo = manager !== 'brew' && process.getuid?.() !== 0;
  const commands = manager ? INSTALLERS[manager](missingPackages()).map((args) => [manager, ...args]) : [];
  console.error(`The tests need ${missingPackages().join(' and ')}.`);
  // With -n, sudo works only if it needs no password: a test command should not ask for one.
  const attempts = commands.map((command) => (needsSudo ? ['sudo', '-n', ...command] : command));
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  for (const [command, ...args] of attempts) succeeds(command, args, { env, stdio: ['ignore', 'ignore', 'inherit'] });
  if (missingPackages().length === 0) return;
  const advice = commands.map((command) => `${needsSudo ? 'sudo ' : ''}${command.join(' ')}`).join(' && ');
  fail(
    `Install ${missingPackages().join(' and ')}${advice && ` with \`${advice}\``}, then run \`npm test\` again. ` +
      'If you have Chromium or Chrome elsewhere, set WASMDOCK_CHROMIUM to its path.',
  );
}
