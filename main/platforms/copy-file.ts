/** Copies files over SMP. A module that is copied to a real device is recorded as an install, so its crashes decode. */
import type { Wait } from '../../shared/async.ts';
import type { CopyProgress, UploadedFile } from '../../shared/model/smp.ts';
import type { SmpClient } from '../protocols/smp/client.ts';
import { downloadFile } from '../protocols/smp/file-download.ts';
import { uploadFile } from '../protocols/smp/file-upload.ts';
import { throttleProgress } from './deploying.ts';
import type { DrivenDevice } from './driver.ts';
import type { StagedFile } from './stage-file.ts';

type OnCopyProgress = (progress: CopyProgress) => void;

interface Copy {
  file: StagedFile;
  /** The id of its build in the symbol store, if it is a module that has one. */
  build: string | null;
  /** One that ends in a slash is a folder to put the file in. */
  path: string;
  packetBytes: number | undefined;
  onProgress: OnCopyProgress;
}

function throttled(onProgress: OnCopyProgress): OnCopyProgress {
  return throttleProgress(onProgress, ({ copied, total }) => copied >= total);
}

export async function copyToDevice(
  device: DrivenDevice,
  client: SmpClient,
  copy: Copy,
  wait: Wait,
): Promise<UploadedFile> {
  const { file, build, packetBytes } = copy;
  const { name, bytes, module } = file;
  const path = copy.path.endsWith('/') ? copy.path + name : copy.path;
  const copied = await uploadFile(client, { path, bytes, packetBytes, onProgress: throttled(copy.onProgress) }, wait);
  // A simulated device runs no file, and its scenarios take every install for an applet.
  if (module && !device.describe().simulated)
    device.installs.record({ ...module.copy, applet: path, build, installedAt: Date.now(), options: {} });
  else device.installs.forget(path);
  return { ...copied, module: module && { size: module.size, hasLines: module.hasLines } };
}

export function copyFromDevice(
  client: SmpClient,
  path: string,
  wait: Wait,
  onProgress: OnCopyProgress,
): ReturnType<typeof downloadFile> {
  return downloadFile(client, path, wait, throttled(onProgress));
}
