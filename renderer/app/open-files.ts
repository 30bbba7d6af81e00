/** Takes each kind of file to the screen that has a use for it, wherever it was dropped. */

import { isArchive } from '../../shared/archives.ts';
import { DockError, hasCode, toErrorData } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { Device } from '../../shared/model/devices.ts';
import { ANY_UPDATABLE_DEVICE, FIRMWARE_TRAITS } from '../../shared/model/firmware.ts';
import { aDeviceOf } from '../../shared/platforms/registry.ts';
import type { FileInput, ModuleFiles } from '../../shared/schemas.ts';
import { detectEncoding } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { kindOf, toFileInput, toFirmwareInputs, toModuleFiles } from '../api/files.ts';
import { beginInstall, type InstallSettings } from '../applets/install-flow.ts';
import { review } from '../firmware/update-flow.ts';
import { openLog } from '../logs/open-log.ts';
import { currentDevice, useDevices } from './devices.ts';
import { navigate } from './navigation.ts';

const SAMPLE_BYTES = 4096;

/** The device that is shown, if it fits; or else the first that does. */
function deviceThat(fits: (device: Device) => boolean, what: string): Device {
  const device = [currentDevice(), ...(useDevices.getState().devices ?? [])].find((each) => each && fits(each));
  if (device) return device;
  throw new DockError('no-device', `This file needs ${what}.`, 'Add one, real or simulated, then open the file again.');
}

async function offerFirmware(files: FileInput[], kind: Device['firmware']): Promise<void> {
  const what = kind ? FIRMWARE_TRAITS[kind].deviceNeeded : ANY_UPDATABLE_DEVICE;
  const { name } = deviceThat(({ firmware }) => firmware !== null && firmware === (kind ?? firmware), what);
  navigate({ device: name, screen: 'firmware' });
  await review(name, { files, devices: [name] });
}

/** Nothing is installed on a device that the user was not looking at, nor by a double click, without a review. */
async function offerModule(files: ModuleFiles, settings: InstallSettings, mustReview: boolean): Promise<void> {
  const shown = currentDevice();
  // This inspection only chooses the device. The verdict depends on that device's board and setup, so it comes later.
  const report = await api('modules.inspect', files).catch((error) =>
    hasCode(error, 'unsuitable-module') ? null : Promise.reject(error),
  );
  // A .wfb file that holds no applet holds a platform's firmware.
  if (!report) return offerFirmware([files.module], 'wasefire');
  const { devices = [] } = useDevices.getState();
  // With no device of its own platform, the verdict for the one that is shown says why it does not suit.
  const hasOwn = devices.some(({ platform }) => platform === report.platform);
  const { name } = deviceThat(
    ({ platform }) => (hasOwn ? platform === report.platform : platform !== null),
    aDeviceOf(report.platform),
  );
  navigate({ device: name, screen: 'applets' });
  await beginInstall(
    name,
    Promise.resolve(files),
    name === shown?.name ? settings : {},
    mustReview || name !== shown?.name,
  );
}

async function isText(file: File): Promise<boolean> {
  const head = new Uint8Array(await file.slice(0, SAMPLE_BYTES).arrayBuffer());
  // `openLog` unpacks an archive, or refuses it by name.
  if (isArchive(head)) return true;
  // A captured console can hold a few NULs.
  return detectEncoding(head) !== 'utf-8' || head.filter((byte) => byte < 7).length <= head.length / 20;
}

async function route(files: File[], settings: InstallSettings | undefined): Promise<void> {
  const kinds = files.map(kindOf);
  if (kinds.includes('module')) return offerModule(await toModuleFiles(files), settings ?? {}, !settings);
  if (kinds.includes('firmware')) return offerFirmware(await toFirmwareInputs(files), null);
  if (kinds.includes('scenario')) {
    const { name } = deviceThat(({ simulated }) => simulated, 'a simulated device');
    return navigate({ device: name, screen: 'board', scenarioFiles: files });
  }
  for (const file of files) {
    if (kindOf(file) === 'symbols') {
      await api('symbols.add', { module: await toFileInput(file, LIMITS.moduleBytes) });
      navigate({ screen: 'crashes', crashesTab: 'symbols' });
    } else if (await isText(file).catch(() => false)) {
      await openLog(file);
    } else {
      const hint = 'Drop an applet, firmware, an ELF file, a scenario or a log.';
      throw new DockError('malformed-file', `wasmdock has no use for ${file.name}.`, hint);
    }
  }
}

function showProblem(error: unknown): void {
  navigate({ problem: toErrorData(error) });
}

/** `settings` are those of the Applets screen, where the files were dropped on it. */
export function openFiles(files: File[], settings?: InstallSettings): Promise<void> {
  navigate({ problem: null, advice: [] });
  return route(files, settings).catch(showProblem);
}

export async function openFromSystem(path: string): Promise<void> {
  // At a start, the file comes before the devices.
  await api('devices.welcome', {})
    .then(async () => useDevices.setState(await api('devices.list', {})))
    .then(() => offerModule({ module: { path } }, {}, true))
    .catch(showProblem);
}
