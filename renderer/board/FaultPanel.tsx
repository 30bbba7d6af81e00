import { type ReactNode, useState } from 'react';
import { describeFault, FAULT_KINDS, type FaultKind } from '../../shared/model/firmware.ts';
import { api } from '../api/api.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Choice, Field } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';

export function FaultPanel({ device }: { device: string }): ReactNode {
  const { data, reload } = useQuery('board.fault', { device });
  const action = useAction();
  const [kind, setKind] = useState<FaultKind>('power-cut');
  const [after, setAfter] = useState('40');
  const toggle = (): Promise<unknown> =>
    api('board.fault', { device, fault: data?.fault ? null : { kind, after: Number(after) } });
  return (
    <section className="stack" aria-label="Faults">
      <h2 className="section-title">Rehearse a failed update</h2>
      <div className="fault-fields">
        <Choice label="Fault" values={FAULT_KINDS} value={kind} onChange={(next) => setKind(next ?? kind)} />
        <Field
          label="At request"
          title="0 for at once"
          type="number"
          min={0}
          placeholder="0"
          value={after}
          onChange={setAfter}
        />
        <Button onClick={() => action.run(toggle).then(reload)}>{data?.fault ? 'Clear fault' : 'Set fault'}</Button>
      </div>
      {action.error ? (
        <ErrorNotice error={action.error} />
      ) : (
        data && <p className="muted">{describeFault(data.fault)}</p>
      )}
    </section>
  );
}
