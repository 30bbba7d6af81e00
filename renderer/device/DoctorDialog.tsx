import { RefreshCw, Wrench } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Operations } from '../../shared/api.ts';
import type { Diagnosis } from '../../shared/model/devices.ts';
import { api } from '../api/api.ts';
import { useAction } from '../api/hooks.ts';
import type { Tone } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Loading } from '../components/Empty.tsx';
import { Modal } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { refreshSettings } from '../settings/settings.ts';
import { BugReport } from './BugReport.tsx';

const TONES: Record<Diagnosis['status'], Tone> = { problem: 'bad', warning: 'warn', ok: 'good' };

/** The core's advice names the command, and here there is a button for it. */
function withButton(fix: string): string {
  return fix.replace('`wasmdock doctor --repair`', 'Repair');
}

export function DoctorDialog({ onClose }: { onClose(): void }): ReactNode {
  const [result, setResult] = useState<Operations['doctor']['output']>();
  const { run, busy, error } = useAction();
  const examine = (repair: boolean): Promise<void> =>
    run(async () => {
      setResult(await api('doctor', { repair }));
      if (repair) await refreshSettings();
    });
  // biome-ignore lint/correctness/useExhaustiveDependencies: it checks once, as it opens
  useEffect(() => void examine(false), []);
  const { checks = [], repairs = [] } = result ?? {};
  const worstFirst = Object.keys(TONES).flatMap((status) => checks.filter((check) => check.status === status));
  const canRepair = checks.some(({ repairable }) => repairable);
  return (
    <Modal
      title="Check connections and data"
      description="What could keep a port from opening, and whether all that is stored is whole. No serial port is opened."
      onClose={onClose}
    >
      {error && <ErrorNotice error={error} />}
      {!result && !error && <Loading text="Looking…" />}
      {repairs.length > 0 && <Notice tone="neutral" title="What the repair did" hint={repairs.join(' ')} />}
      {worstFirst.map(({ subject, status, message, fix }) => (
        <Notice
          key={subject + message}
          tone={TONES[status]}
          title={`${subject}: ${message}`}
          {...(fix && { hint: withButton(fix) })}
        />
      ))}
      <BugReport />
      <footer className="row">
        <Button icon={RefreshCw} busy={busy} onClick={() => examine(false)}>
          Check again
        </Button>
        <Button variant={canRepair ? 'plain' : 'primary'} onClick={onClose}>
          Close
        </Button>
        {canRepair && (
          <Button variant="primary" icon={Wrench} disabled={busy} onClick={() => examine(true)}>
            Repair
          </Button>
        )}
      </footer>
    </Modal>
  );
}
