/** The applets that are on a device, whichever its platform. */
import { DockError } from '../../shared/errors.ts';
import type { Applet } from '../../shared/model/applets.ts';
import type { SymbolStore } from '../crashes/symbol-store.ts';
import type { Installs } from '../devices/installs.ts';
import type { Driver, ReportedApplet } from './driver.ts';

/** The applet that was named, or else the only one there is. */
export async function chosenApplet(driver: Driver, name: string | undefined): Promise<string> {
  if (name !== undefined) return name;
  const names = (await driver.list()).map((applet) => applet.name);
  if (names.length > 1)
    throw new DockError('bad-usage', `Several applets are installed: ${names.join(', ')}.`, 'Name one of them.');
  if (names[0] === undefined)
    throw new DockError('not-found', 'No applet is installed.', 'Install one with `wasmdock applet install FILE`.');
  return names[0];
}

/** Adds what wasmdock knows of an applet to what its device has told. */
export function withBuild(applet: ReportedApplet, installs: Installs, symbols: SymbolStore): Applet {
  const install = installs.find(applet.name);
  const kept = install?.build ? symbols.withLines(install.build) : undefined;
  if (!install || !kept) return { ...applet, build: null };
  const { id, fileName, size, debugInfo } = kept;
  const installedAt = new Date(install.installedAt).toISOString();
  return { ...applet, build: { id, fileName, size, debugInfo, installedAt } };
}
