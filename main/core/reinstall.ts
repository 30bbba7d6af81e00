import { accessSync } from 'node:fs';
import { cancelled, DockError, toErrorData } from '../../shared/errors.ts';
import type { InstallProgress, InstallResult, WatchEvent } from '../../shared/model/applets.ts';
import type { Crash } from '../../shared/model/crashes.ts';
import type { Context } from '../../shared/rpc/contract.ts';
import type { FileInput, ModuleFiles } from '../../shared/schemas.ts';
import { rebuildsOf } from '../projects/rebuilds.ts';
import { unreadable } from '../store/files.ts';
import type { ManagedDevice } from './managed-device.ts';

export type OnInstallProgress = (progress: InstallProgress) => void;

function pathOf(file: FileInput): string {
  if (!('path' in file))
    throw new DockError('bad-usage', `${file.name} cannot be watched.`, 'Give the path of a file.');
  try {
    accessSync(file.path);
    return file.path;
  } catch (error) {
    throw unreadable(file.path, error);
  }
}

/** A build that fails to install is reported, and the next is awaited. The console stays open for its crashes. */
export async function reinstallOnRebuild(
  device: ManagedDevice,
  { module, symbols }: ModuleFiles,
  install: (onProgress: OnInstallProgress) => Promise<InstallResult>,
  { signal, emit }: Context<WatchEvent>,
): Promise<void> {
  const paths = [module, ...(symbols ? [symbols] : [])].map(pathOf);
  const onCrash = (crash: Crash): void => emit({ kind: 'crash', crash });
  const installEach = async (): Promise<void> => {
    for await (const rebuild of rebuildsOf(paths, signal)) {
      // By now it has been read. If a build began meanwhile, what was read may be half of each.
      const checkWhole: OnInstallProgress = ({ phase }) => {
        if (phase === 'checked' && rebuild.isStale()) throw cancelled();
      };
      await install(checkWhole).then(
        (result) => emit({ kind: 'installed', ...result }),
        (error) => signal.aborted || rebuild.isStale() || emit({ kind: 'failed', error: toErrorData(error) }),
      );
    }
  };
  const stop = device.recorder.crashed.on(onCrash);
  await device.use((session) => Promise.all([session.keep(['console'], signal), installEach()])).finally(stop);
}
