import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fail, ROOT, succeeds } from './shell.mjs';

function checkNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`wasmdock needs Node 20.19 or later; this is ${process.version}.`);
}

/** npm records what it has installed, which is quicker to read than to ask it. */
function isInstalled(lock) {
  const record = join(ROOT, 'node_modules', '.package-lock.json');
  if (!existsSync(record)) return false;
  const installed = JSON.parse(readFileSync(record, 'utf8')).packages;
  const required = Object.entries(JSON.parse(lock).packages).filter(([path, { optional }]) => path && !optional);
  return required.every(([path, { version }]) => installed[path]?.version === version);
}

/** Installs the locked packages, unless they are there. */
export function ensureDependencies() {
  checkNode();
  const lock = readFileSync(join(ROOT, 'package-lock.json'), 'utf8');
  if (isInstalled(lock)) return;
  console.error('Installing packages. This takes a minute or two, once.');
  // An install from a git URL gets here through `prepare`, with its own flags in the environment and no build tools.
  const flags = '--global=false --dry-run=false --prefix . --include=dev --ignore-scripts --loglevel=error';
  // npm is a batch file on Windows, which only a shell can start.
  if (!succeeds(`npm ci ${flags}`, [], { shell: true, stdio: ['ignore', 2, 2] })) {
    fail('`npm ci` failed. Check the messages above and your network, then try again.');
  }
}
