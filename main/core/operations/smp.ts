import { cancellable } from '../../../shared/async.ts';
import { DockError } from '../../../shared/errors.ts';
import { eraseSlot, planErase, withUnfinishedAdvice } from '../../firmware/smp-erase.ts';
import { planReset, resetDevice, type SmpTarget } from '../../firmware/smp-reset.ts';
import { surveyServices } from '../../firmware/smp-survey.ts';
import { copyFromDevice, copyToDevice } from '../../platforms/copy-file.ts';
import { readAllGroups, readGroup, readTasks } from '../../protocols/smp/inspection.ts';
import { runShell } from '../../protocols/smp/shell.ts';
import type { Fleet } from '../fleet.ts';
import type { ManagedDevice } from '../managed-device.ts';
import type { Services } from '../services.ts';
import type { DeviceTarget, HandlersFor } from './common.ts';

type Work<T> = (target: SmpTarget, device: ManagedDevice) => Promise<T>;

export function smpOperations({ analyst, symbols }: Services, fleet: Fleet): HandlersFor<`smp.${string}`> {
  const select = async (input: DeviceTarget): Promise<ManagedDevice> => {
    const device = await fleet.select(input.device);
    if (device.describe().firmware === 'mcuboot') return device;
    throw new DockError(
      'unsupported',
      `${device.record.name} has no SMP link.`,
      'If it runs Zephyr with MCUmgr, add one such as smp+serial://PATH with `wasmdock devices link`.',
    );
  };

  const withDevice = async <T>(input: DeviceTarget, signal: AbortSignal, work: Work<T>): Promise<T> => {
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
  const inTurn = <T>(input: DeviceTarget, signal: AbortSignal, work: Work<T>): Promise<T> =>
    withDevice(input, signal, (target, device) => device.management.run(() => work(target, device)));

  return {
    'smp.survey': (input, { signal }) =>
      withDevice(input, signal, async ({ connect, wait }) => surveyServices(await connect(), wait)),

    'smp.planErase': (input, { signal }) =>
      inTurn(input, signal, async ({ name, connect, wait }) => planErase(name, await connect(), input, wait)),

    'smp.erase': (input, { signal }) =>
      inTurn(input, signal, async ({ name, connect, wait }, { journal }) => {
        const client = await connect();
        const erased = await eraseSlot(client, await planErase(name, client, input, wait), wait);
        return journal.unfinished() ? withUnfinishedAdvice(erased) : erased;
      }),

    'smp.planReset': (input, { signal }) => inTurn(input, signal, (target) => planReset(target, input)),

    'smp.reset': (input, { signal, emit }) =>
      inTurn(input, signal, (target, { recorder, appletsChanged }) => {
        recorder.mark(input.intoRecovery ? 'Resetting the device into recovery' : 'Resetting the device');
        return resetDevice(target, input, emit).finally(() => appletsChanged.emit());
      }),

    async 'smp.upload'(input, { signal, emit }) {
      await select(input);
      const file = await cancellable(analyst.call('stageFile', input), signal);
      const build = file.module?.build ? symbols.keep(file.module.build).id : null;
      const copy = { file, build, path: input.path, packetBytes: input.packetBytes, onProgress: emit };
      return inTurn(input, signal, async ({ connect, wait }, device) =>
        copyToDevice(device, await connect(), copy, wait),
      );
    },

    'smp.download': (input, { signal, emit }) =>
      inTurn(input, signal, async ({ connect, wait }) => copyFromDevice(await connect(), input.path, wait, emit)),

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
