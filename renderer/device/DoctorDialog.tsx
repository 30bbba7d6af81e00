import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Diagnosis } from '../../shared/model/devices.ts';
import { useQuery } from '../api/hooks.ts';
import type { Tone } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Loading } from '../components/Empty.tsx';
import { Modal } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';

const TONES: Record<Diagnosis['status'], Tone> = { problem: 'bad', warning: 'warn', ok: 'good' };

export function DoctorDialog({ onClose }: { onClose(): void }): ReactNode {
  const { data, error, reload } = useQuery('doctor', {});
  const worstFirst = Object.keys(TONES).flatMap(
    (status) => data?.checks.filter((check) => check.status === status) ?? [],
  );
  return (
    <Modal
      title="Check connections"
      description="What could keep a port from opening on this computer. No serial port is opened."
      onClose={onClose}
    >
      {error && <ErrorNotice error={error} />}
      {!data && !error && <Loading text="Looking…" />}
      {worstFirst.map(({ subject, status, message, fix }) => (
        <Notice
          key={subject + message}
          tone={TONES[status]}
          title={`${subject}: ${message}`}
          {...(fix && { hint: fix })}
        />
      ))}
      <footer className="row">
        <Button icon={RefreshCw} onClick={reload}>
          Check again
        </Button>
        <Button variant="primary" onClick={onClose}>
          Close
        </Button>
      </footer>
    </Modal>
  );
}
