import './firmware.css';
import { FileUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { describeUnfinished, FIRMWARE_TRAITS, RECOVERY_NOTICE } from '../../shared/model/firmware.ts';
import type { FileInput } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { pickFiles, toFirmwareInputs } from '../api/files.ts';
import { useAction, useOnChange, useQuery } from '../api/hooks.ts';
import { useOthers } from '../app/devices.ts';
import { FaultPanel } from '../board/FaultPanel.tsx';
import { Button } from '../components/Button.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import { History } from './History.tsx';
import { Review } from './Review.tsx';
import { Rollout } from './Rollout.tsx';
import { Slots } from './Slots.tsx';
import { TrustedKeys } from './TrustedKeys.tsx';
import { review, useFlow } from './update-flow.ts';

export function FirmwareScreen({
  device: { name, firmware, simulated, status: linkStatus },
}: {
  device: Device;
}): ReactNode {
  const flow = useFlow(name);
  const action = useAction();
  const { data: status, error, reload } = useQuery('firmware.status', { device: name });
  const others = useOthers(name, (other) => other.firmware === firmware);
  const isUpdating = flow?.step === 'updating';
  useOnChange(isUpdating || linkStatus, () => isUpdating || reload());
  const offer = (choose: () => Promise<FileInput[]>): Promise<void> =>
    action.run(async () => {
      const files = await choose();
      if (files.length > 0 && !isUpdating) await review(name, { files, devices: [name] });
    });
  const drop = useDrop(
    (files) => offer(() => toFirmwareInputs(files)),
    (files) => !files.some(({ name }) => /\.(wasm|aot|elf|ya?ml|log|txt)$/i.test(name)),
  );
  const problem = action.error ?? error ?? status?.problem;
  return (
    <div className="columns" {...drop}>
      <div className="column">
        {problem && <ErrorNotice error={problem} />}
        {status?.isInRecovery && !flow && (
          <Notice tone="warn" title="The boot loader is answering." hint={RECOVERY_NOTICE} />
        )}
        {status?.unfinished && !flow && (
          <Notice
            tone="warn"
            title={describeUnfinished(status.unfinished)}
            hint={`wasmdock has kept its files.${FIRMWARE_TRAITS[status.kind].mustFinishBeforeReset ? ' Finish it before the device is reset.' : ''}`}
          >
            <Button onClick={() => review(name, { devices: [name] })}>Finish…</Button>
            <Button
              variant="quiet"
              onClick={() => action.run(() => api('firmware.discard', { device: name })).then(reload)}
            >
              Give up
            </Button>
          </Notice>
        )}
        {status?.slots.some(({ state }) => state === 'trial') && !isUpdating && (
          <Notice tone="warn" title="This firmware is on trial." hint="The next reset brings the old one back.">
            <Button onClick={() => action.run(() => api('firmware.confirm', { device: name })).then(reload)}>
              Confirm
            </Button>
          </Notice>
        )}
        {(!flow || flow.step === 'ended') && (
          <div className="drop-zone">
            <div className="row">
              <FileUp size={22} strokeWidth={1.5} />
              <div className="grow">
                <h2>Drop firmware here</h2>
                <p className="muted">
                  {firmware === 'mcuboot' ? 'A signed .bin, .hex or .zip' : 'A .wfb, or sides A and B'}
                </p>
              </div>
              {simulated && (
                <Button onClick={() => offer(async () => [await api('firmware.example', { device: name })])}>
                  Try an example
                </Button>
              )}
              <Button onClick={() => offer(async () => toFirmwareInputs(await pickFiles(true)))}>Choose file…</Button>
            </div>
          </div>
        )}
        {flow?.step === 'review' ? (
          <Review owner={name} flow={flow} others={others} isMcuboot={firmware === 'mcuboot'} />
        ) : (
          flow && <Rollout owner={name} flow={flow} />
        )}
      </div>
      <div className="column">
        {status && status.slots.length > 0 && <Slots slots={status.slots} />}
        {status && <History history={status.history} />}
        {firmware === 'mcuboot' && <TrustedKeys />}
        {simulated && !isUpdating && <FaultPanel device={name} />}
      </div>
    </div>
  );
}
