import { DockError } from '../../../shared/errors.ts';
import { crashHeadline } from '../../../shared/model/crashes.ts';
import type { Install } from '../../devices/installs.ts';
import { WamrClient } from '../../protocols/wamr/client.ts';
import { keptCopy, outgoing, recordInstall, settle, throttled, watchingCrashes } from '../deploying.ts';
import type { AppletConnection, DeployOptions, Driver, InstallOutcome, ReportedApplet } from '../driver.ts';
import { ownClient, type PlatformDriver } from '../driver.ts';
import { wamrDriver } from '../wamr/driver.ts';
import { sendApplet, uninstall } from '../wamr/install.ts';

/** Only a simulated device has an applet link. It holds one program, which an install replaces. */
function manage(connection: AppletConnection<WamrClient>): Driver {
  const { client, device, wait } = connection;
  const list = async (name?: string): Promise<ReportedApplet[]> => {
    const programs = name === undefined ? await client.list(wait) : [await client.query(name, wait)];
    return programs.map((program) => ({
      name: program.name,
      heap: null,
      version: null,
      status: program.status ?? null,
    }));
  };
  const deploy = (install: Install, { dryRun, report }: DeployOptions): Promise<InstallOutcome> =>
    watchingCrashes(connection, async (crashes) => {
      const { applet: name } = install;
      if (dryRun)
        throw new DockError('unsupported', 'There is no dry run here.', '`wasmdock inspect FILE` checks a module.');
      const program = { ...outgoing(connection, install), options: {} };
      await recordInstall(connection, install, 'Install it again.', () =>
        sendApplet(client, program, { timeoutMs: wait.timeoutMs, onProgress: throttled(report) }),
      );
      device.installs.forgetAllBut(name);
      report({ phase: 'verifying' });
      await settle();
      const [installed] = (await list(name)) as [ReportedApplet];
      const crash = (await crashes()).find(({ applet }) => applet === name);
      if (crash)
        throw new DockError('start-failed', `${crashHeadline(crash)}.`, 'Correct it, then install it again.', {
          crash,
        });
      return {
        installed,
        checked: [
          'the device lists it',
          `it ${installed.status === 'running' ? 'is running' : `has ${installed.status}`}`,
        ],
        unchecked: [],
      };
    });
  return {
    list,
    install: deploy,
    uninstall: (name) => uninstall(connection, name),
    restart: (name, options) => deploy(keptCopy(connection, name), options),
    request() {
      throw new DockError(
        'unsupported',
        'An embedded-wasm program takes no requests.',
        'Write to its UART with `wasmdock sim input send uart TEXT`.',
      );
    },
    events: null,
    platformCommands: null,
  };
}

/** embedded-wasm defines no protocol, so its simulated device borrows WAMR's. */
export const embeddedWasmDriver: PlatformDriver = {
  openClient: wamrDriver.openClient,
  manage: (connection) => manage({ ...connection, client: ownClient(connection.client, WamrClient) }),
  step: wamrDriver.step,
  bundle: null,
};
