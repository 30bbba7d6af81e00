import { spawn } from 'node:child_process';
import { plainEnvironment } from '../system/environment.ts';

const OPENERS: Partial<Record<NodeJS.Platform, [string, ...string[]]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

/** Best effort: the address has been printed, so a failure needs no message. */
export function openBrowser(url: string): void {
  const hasDisplay = process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  const [command, ...leading] = OPENERS[process.platform] ?? (hasDisplay ? ['xdg-open'] : []);
  if (command)
    spawn(command, [...leading, url], { stdio: 'ignore', detached: true, env: plainEnvironment() })
      .on('error', () => {})
      .unref();
}
