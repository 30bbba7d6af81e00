import { cancellable, follow } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { Applet, InstallResult } from '../../../shared/model/applets.ts';
import { type BoardName, DEFAULT_BOARD } from '../../../shared/model/wasefire.ts';
import type { Capabilities } from '../../../shared/platforms/capabilities.ts';
import {
  CAPABILITIES,
  type Platform,
  simulatedDeviceOf,
  titlesOfPlatformsThat,
} from '../../../shared/platforms/registry.ts';
import type { Inputs, Simulation } from '../../../shared/schemas.ts';
import { listExamples } from '../../analysis/examples.ts';
import type { Install } from '../../devices/installs.ts';
import type { DeviceRecord } from '../../devices/registry.ts';
import type { AppletConnection, Driver, InstallOutcome, ReportedApplet } from '../../platforms/driver.ts';
import { chosenApplet, withBuild } from '../../platforms/installed.ts';
import type { TargetDevice } from '../../platforms/platform.ts';
import { PLATFORM_SUPPORT } from '../../platforms/registry.ts';
import { pollStatus } from '../../platforms/status-poller.ts';
import { createProject } from '../../projects/create.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import { type OnInstallProgress, reinstallOnRebuild } from '../reinstall.ts';
import type { Services } from '../services.ts';
import { type DeviceTarget, type HandlersFor, withConnection } from './common.ts';

const CHANGE_INTERVAL_MS = 50;

type Name =
  | `applets.${'list' | 'install' | 'reinstall' | 'uninstall' | 'restart' | 'watch' | 'bundle' | 'simulate'}`
  | `${'modules' | 'projects'}.${string}`;

function targetDeviceOf(device: ManagedDevice | null, board: BoardName | undefined): TargetDevice {
  const known = device?.describe();
  if (board && known?.board && board !== known.board)
    throw new DockError(
      'bad-usage',
      `${known.name} is the ${known.board} board, not ${board}.`,
      'Leave the board out.',
    );
  const simulator = known?.simulated ? { extended: Boolean(device?.locator.simulation.extensions?.length) } : undefined;
  return { platform: known?.platform ?? null, board: known?.board ?? board ?? null, simulator };
}

export function appletOperations({ analyst, symbols, registry }: Services, fleet: Fleet): HandlersFor<Name> {
  const describe = ({ device }: AppletConnection, applet: ReportedApplet): Applet =>
    withBuild(applet, device.installs, symbols);
  const outcome = (
    connection: AppletConnection,
    { installed, ...checks }: InstallOutcome,
  ): Omit<InstallOutcome, 'installed'> & { applet: Applet } => ({
    applet: describe(connection, installed),
    ...checks,
  });
  const manage = <T>(
    input: DeviceTarget,
    signal: AbortSignal,
    work: (driver: Driver, connection: AppletConnection) => Promise<T>,
  ): Promise<T> =>
    withConnection(fleet, input, signal, (driver, connection) =>
      connection.device.management.run(() => work(driver, connection)),
    );
  /** Listing drops the copy of an applet that has been replaced. With the device away, the last one stands. */
  const currentCopy = async (
    input: DeviceTarget,
    signal: AbortSignal,
    can: (capabilities: Capabilities) => boolean,
  ): Promise<{ install: Install; platform: Platform }> => {
    await manage(input, signal, (driver) => driver.list()).catch(() => {});
    const device = await fleet.select(input.device);
    const [install] = device.installs.all();
    const { name, platform } = device.describe();
    if (install && platform && can(CAPABILITIES[platform])) return { install, platform };
    const message = `wasmdock has no copy of a ${titlesOfPlatformsThat(can)} applet that is on ${name}.`;
    throw new DockError('not-found', message, 'Install it with wasmdock first, which keeps a copy.');
  };

  /** The simulated device that applets are replayed on, which is saved at its first use. */
  const replayDevice = async (simulates: Simulation): Promise<string> => {
    const wanted = `replay-${simulates.board ?? simulates.platform}`;
    // A device that only has the name may be a real one, whose applet must not be replaced.
    const suits = ({ name, definition }: DeviceRecord): boolean =>
      name.startsWith(wanted) &&
      'simulates' in definition &&
      definition.simulates.platform === simulates.platform &&
      definition.simulates.board === simulates.board;
    const device = registry.saved().find(suits) ?? (await fleet.save(registry.freeName(wanted), { simulates }));
    return device.name;
  };

  const install = async (
    input: Inputs['applets.install'],
    signal: AbortSignal,
    emit: OnInstallProgress,
  ): Promise<InstallResult> => {
    emit({ phase: 'checking' });
    const target = targetDeviceOf(await fleet.select(input.device), input.options?.board);
    const tier = input.options?.tier;
    const { report, build, defaultName, ...kept } = await cancellable(
      analyst.call('stage', { ...input, target, tier }),
      signal,
    );
    emit({ phase: 'checked', report });
    const record: Install = {
      ...kept,
      applet: input.name ?? defaultName,
      kind: report.kind,
      installedAt: Date.now(),
      build: build && symbols.keep(build).id,
      options: { ...input.options, version: input.options?.version ?? report.bundle?.version },
    };
    return manage(input, signal, async (driver, connection) => {
      const deployed = await driver.install(record, { ...input, report: emit });
      if (tier && !target.simulator) deployed.unchecked.push(`that it runs as ${tier}, which only the simulator heeds`);
      return { ...outcome(connection, deployed), report };
    });
  };

  return {
    'projects.create': ({ folder, platform, language }) => createProject(folder, platform, language),
    'modules.examples': () => ({ examples: listExamples() }),

    async 'modules.inspect'(input, { signal }) {
      const target = targetDeviceOf(input.device === undefined ? null : await fleet.select(input.device), input.board);
      return cancellable(analyst.call('inspect', { ...input, target }), signal);
    },

    'applets.list': (input, { signal }) =>
      withConnection(fleet, input, signal, async (driver, connection) => ({
        applets: (await driver.list(input.name)).map((applet) => describe(connection, applet)),
      })),

    'applets.install': (input, { signal, emit }) => install(input, signal, emit),

    async 'applets.reinstall'(input, { signal, emit }) {
      const device = await fleet.select(input.device);
      const until = AbortSignal.any([signal, device.retired]);
      const again = (onProgress: OnInstallProgress): Promise<InstallResult> =>
        install({ ...input, device: device.record.name, replace: true }, until, onProgress);
      await reinstallOnRebuild(device, input, again, { signal: until, emit });
      device.throwIfRetired();
      return null;
    },

    'applets.uninstall': (input, { signal }) =>
      manage(input, signal, async (driver) => {
        const name = await chosenApplet(driver, input.name);
        await driver.uninstall(name, input.type);
        return { name };
      }),

    'applets.restart': (input, { signal, emit }) =>
      manage(input, signal, async (driver, connection) =>
        outcome(connection, await driver.restart(await chosenApplet(driver, input.name), { report: emit })),
      ),

    async 'applets.watch'(input, { signal, emit }) {
      const device = await fleet.select(input.device);
      const until = AbortSignal.any([signal, device.retired]);
      const ask = (): Promise<ReportedApplet[]> => manage(input, until, (driver) => driver.list());
      const { platform } = device.describe();
      if (platform && CAPABILITIES[platform].reportsAppletStatus) void pollStatus(device, ask, until);
      await follow(device.appletsChanged, CHANGE_INTERVAL_MS, until, () => emit(null));
      return null;
    },

    async 'applets.bundle'(input, { signal }) {
      const device = await fleet.select(input.device);
      const { install, platform } = await currentCopy(input, signal, ({ hasBundles }) => hasBundles);
      const { bundle } = await PLATFORM_SUPPORT[platform].loadDriver();
      if (!bundle) throw new Error(`the driver of ${platform} makes no bundles, though its capabilities say so`);
      return bundle({ ...install, bytes: device.installs.bytesOf(install) });
    },

    async 'applets.simulate'(input, { signal }) {
      const { install: original, platform } = await currentCopy(input, signal, (each) => each.replaysOnSimulator);
      const { board = DEFAULT_BOARD, version } = original.options;
      const hasBoards = simulatedDeviceOf(platform).settings.includes('board');
      const name = await replayDevice(hasBoards ? { platform, board } : { platform });
      const install = { ...original, installedAt: Date.now(), options: { version } };
      // A crash at the start is what was hoped for.
      const crash = await manage({ device: name }, signal, (driver) =>
        driver.install(install, { report: () => {} }),
      ).then(
        () => null,
        (error) => (error instanceof DockError && error.crash) || Promise.reject(error),
      );
      return { device: name, crash };
    },
  };
}
