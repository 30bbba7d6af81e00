import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, succeeds } from './shell.mjs';

const DOWNLOAD_SECONDS = Number(process.env.WASMDOCK_ELECTRON_TIMEOUT ?? 60);

/** Electron's package comes without its binary, and its own downloader has no time limit. */
export function fetchElectron() {
  const folder = join(ROOT, 'node_modules', 'electron');
  if (existsSync(join(folder, 'path.txt')) || process.env.ELECTRON_OVERRIDE_DIST_PATH || !(DOWNLOAD_SECONDS > 0))
    return;
  console.error(`Downloading Electron, for up to ${DOWNLOAD_SECONDS} s. \`npm start -- --browser\` skips this.`);
  const options = { timeout: DOWNLOAD_SECONDS * 1000, killSignal: 'SIGKILL', stdio: 'ignore' };
  if (succeeds(process.execPath, [join(folder, 'install.js')], options)) return;
  console.error('Electron could not be downloaded. To try with no time limit, run `npx install-electron`.');
}

/** The CLI's arguments for opening the interface. With none, it opens the desktop app if it can. */
export function interfaceArguments(args) {
  if (args.includes('--browser')) return ['serve', '--open', ...args.filter((arg) => arg !== '--browser')];
  if (args.length === 0) fetchElectron();
  return args;
}
