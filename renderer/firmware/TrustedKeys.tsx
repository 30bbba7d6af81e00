import { X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { LIMITS } from '../../shared/limits.ts';
import { api } from '../api/api.ts';
import { pickFiles, toUpload } from '../api/files.ts';
import { useAction, useQuery } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';

export function TrustedKeys(): ReactNode {
  const { data, reload } = useQuery('firmware.keys', {});
  const action = useAction();
  const [leftOut, setLeftOut] = useState<string[]>([]);
  const add = async (): Promise<void> => {
    setLeftOut([]);
    for (const file of await pickFiles(true)) {
      const { warnings = [] } = await api('firmware.keys', { add: await toUpload(file, LIMITS.textFileBytes) });
      setLeftOut((earlier) => [...earlier, ...warnings]);
    }
  };
  return (
    <section className="stack" aria-label="Trusted keys">
      <div className="section-heading row">
        <h2 className="section-title grow">Trusted keys</h2>
        <Button variant="quiet" onClick={() => action.run(add).then(reload)}>
          Add key…
        </Button>
      </div>
      {action.error && <ErrorNotice error={action.error} />}
      {leftOut.length > 0 && <Notice tone="warn" title={leftOut.join(' ')} />}
      <div className="card item-list">
        {data?.keys.length === 0 && <p className="muted">With none, signatures are left to the boot loader.</p>}
        {data?.keys.map(({ id, kind }) => (
          <div key={id} className="row">
            <span className="mono grow">{id}</span>
            <span className="muted">{kind}</span>
            <IconButton
              icon={X}
              label={`Remove key ${id}`}
              onClick={() => action.run(() => api('firmware.keys', { remove: id })).then(reload)}
            />
          </div>
        ))}
      </div>
    </section>
  );
}
