import { cancellable } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import type { CopyProgress } from '../../../shared/model/smp.ts';
import { erasableSlots, eraseSlot, planErase } from '../../firmware/smp-erase.ts';
import { planReset, readBootState, resetDevice, type SmpTarget } from '../../firmware/smp-reset.ts';
import { downloadFile } from '../../protocols/smp/file-download.ts';
import { uploadFile } from '../../protocols/smp/file-upload.ts';
import { readAllGroups, readGroup, readServices, readTasks } from '../../protocols/smp/inspection.ts';
import { runShell } from '../../protocols/smp/shell.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { HandlersFor, Target } from './common.ts';

const PROGRESS_INTERVAL_MS = 100;
const UNFINISHED_ADVICE =
  'Its last update is still unfinished: `wasmdock firmware finish` sends it again, and `wasmdock firmware discard` gives it up.';

type Work<T> = (target: SmpTarget, device: ManagedDevice) => Promise<T>;

function throttled(emit: (progress: CopyProgress) => void): (progress: CopyProgress) => void {
  let reportedAt = -Infinity;
  return (progress) => {
    if (progress.copied < progress.total && performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    emit(progress);
  };
}

/** A path that ends in a slash is a folder to put the file in. */
function destinationOf(path: string, fileName: string): string {
  return path.endsWith('/') ? path + fileName : path;
}

export function smpOperations({ analyst, symbols }: Services, fleet: Fleet): HandlersFor<`smp.${string}`> {
  const select = async (input: Target): Promise<ManagedDevice> => {
    const device = await fleet.select(input.device);
    if (device.describe().firmware === 'mcuboot') return device;
    throw new DockError(
      'unsupported',
      `${device.record.name} has no SMP link.`,
      'If it runs Zephyr with MCUmgr, add one such as smp+serial://PATH with `wasmdock devices link`.',
    );
  };

  const withDevice = async <T>(input: Target, signal: AbortSignal, work: Work<T>): Promise<T> => {
    const device = await select(input);
    return device.use((session) => {
      const wait = {
        timeoutMs: input.timeoutMs ?? session.defaultTimeoutMs,
        signal: AbortSignal.any([signal, device.retired]),
      };
      return work({ name: device.record.name, connect: () => session.smp(wait), wait }, device);
    });
  };

  /** For what would disturb an update, or another copy: the device has one file open at a time. */
  const inTurn = <T>(input: Target, signal: AbortSignal, work: Work<T>): Promise<T> =>
    withDevice(input, signal, (target, device) => device.management.run(() => work(target, device)));

  return {
    'smp.survey': (input, { signal }) =>
      withDevice(input, signal, async ({ connect, wait }) => {
        const client = await connect();
        const services = await readServices(client, wait);
        const { slots, isInRecovery } = await readBootState(client, wait);
        return { services, isInRecovery, erasable: isInRecovery ? [] : erasableSlots(slots) };
      }),

    'smp.planErase': (input, { signal }) =>
      inTurn(input, signal, async ({ name, connect, wait }) => planErase(name, await connect(), input, wait)),

    'smp.erase': (input, { signal }) =>
      inTurn(input, signal, async ({ name, connect, wait }, { journal }) => {
        const client = await connect();
        const erased = await eraseSlot(client, await planErase(name, client, input, wait), wait);
        return journal.unfinished() ? { ...erased, checked: `${erased.checked} ${UNFINISHED_ADVICE}` } : erased;
      }),

    'smp.planReset': (input, { signal }) => inTurn(input, signal, (target) => planReset(target, input)),

    'smp.reset': (input, { signal, emit }) =>
      inTurn(input, signal, (target, { recorder, appletsChanged }) => {
        recorder.mark(input.intoRecovery ? 'Resetting the device into recovery' : 'Resetting the device');
        return resetDevice(target, input, emit).finally(() => appletsChanged.emit());
      }),

    async 'smp.upload'(input, { signal, emit }) {
      await select(input);
      const { name, bytes, module } = await cancellable(analyst.call('stageFile', input), signal);
      const path = destinationOf(input.path, name);
      const build = module?.build ? symbols.keep(module.build).id : null;
      return inTurn(input, signal, async ({ connect, wait }, device) => {
        const upload = { path, bytes, packetBytes: input.packetBytes, onProgress: throttled(emit) };
        const copied = await uploadFile(await connect(), upload, wait);
        // A simulated device runs no file, and its scenarios take every install for an applet.
        if (module && !device.describe().simulated)
          device.installs.record({ ...module.copy, applet: path, build, installedAt: Date.now(), options: {} });
        else device.installs.forget(path);
        return { ...copied, module: module && { size: module.size, hasLines: module.hasLines } };
      });
    },

    'smp.download': (input, { signal, emit }) =>
      inTurn(input, signal, async ({ connect, wait }) =>
        downloadFile(await connect(), input.path, wait, throttled(emit)),
      ),

    'smp.shell': (input, { signal }) =>
      inTurn(input, signal, async ({ connect, wait }) => runShell(await connect(), input.line, wait)),

    'smp.tasks': (input, { signal }) =>
      withDevice(input, signal, async ({ connect, wait }) => readTasks(await connect(), wait)),

    'smp.statistics': (input, { signal }) =>
      withDevice(input, signal, async ({ connect, wait }) => {
        const client = await connect();
        if (input.group === undefined) return { groups: await readAllGroups(client, wait) };
        return { groups: [await readGroup(client, input.group, wait)] };
      }),
  };
}
