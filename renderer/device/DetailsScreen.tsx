import { type ReactNode, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { platformFacts } from '../../shared/model/wasefire.ts';
import { printable } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { useQuery, useStream } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Field } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';

interface Task {
  label: string;
  consequence: string;
  done: string;
  perform(device: string, minKey: number): Promise<unknown>;
}

const CLEAR_STORE: Task = {
  label: 'Clear store',
  consequence: 'Deletes what applets have stored, for good.',
  done: 'The store is cleared.',
  perform: (device, minKey) => api('platform.clearStore', { device, minKey }),
};

const TASKS: Task[] = [
  {
    label: 'Reboot',
    consequence: 'Restarts the platform and its applet. The store is kept.',
    done: 'The device has rebooted.',
    perform: (device) => api('platform.reboot', { device }),
  },
  CLEAR_STORE,
  {
    label: 'Lock',
    consequence: 'The device refuses everything, a reboot too, until it is restarted by hand.',
    done: 'The device is locked. Its applet keeps running.',
    perform: (device) => api('platform.lock', { device }),
  },
];

function Maintenance({ device, online }: { device: string; online: boolean }): ReactNode {
  const [asking, setAsking] = useState<Task | null>(null);
  const [finished, setFinished] = useState<Task | null>(null);
  const [minKey, setMinKey] = useState('0');
  const ask = (task: Task): void => {
    setFinished(null);
    setAsking(task);
  };
  return (
    <section className="stack" aria-label="Maintenance">
      <h2 className="section-title">Maintenance</h2>
      <ul className="card item-list">
        {TASKS.map((task) => (
          <li key={task.label} className="row">
            <p className="grow muted">{task.consequence}</p>
            <Button disabled={!online} onClick={() => ask(task)}>{`${task.label}…`}</Button>
          </li>
        ))}
      </ul>
      {finished && <Notice tone="good" title={finished.done} />}
      {asking && (
        <FormDialog
          title={`${asking.label}?`}
          description={asking.consequence}
          submitLabel={asking.label}
          destructive
          onSubmit={() => asking.perform(device, Number(minKey)).then(() => setFinished(asking))}
          onClose={() => setAsking(null)}
        >
          {asking === CLEAR_STORE && (
            <Field
              label="From key"
              help="The keys below this one are kept."
              type="number"
              min={0}
              max={0xffffffff}
              required
              value={minKey}
              onChange={setMinKey}
            />
          )}
        </FormDialog>
      )}
    </section>
  );
}

/** A Wasefire device itself. */
export function DetailsScreen({ device: { name: device, status, board } }: { device: Device }): ReactNode {
  const online = status === 'online';
  const { data, error, reload } = useQuery('platform.info', online ? { device } : null);
  useStream('applets.watch', { device }, reload);
  const facts = data ? [...(board ? [['Board', board]] : []), ...platformFacts(data)] : [];
  return (
    <div className="columns">
      <div className="column">
        <section className="stack" aria-label="Platform">
          <h2 className="section-title">Platform</h2>
          {error ? (
            <ErrorNotice error={error} />
          ) : (
            <dl className="card item-list facts">
              {facts.map(([label, value = '']) => (
                <div key={label} className="row">
                  <dt className="muted">{label}</dt>
                  <dd className="mono grow">{printable(value)}</dd>
                </div>
              ))}
              {!data && (
                <div className="muted">{status === 'offline' ? 'The device is offline.' : 'Asking the device…'}</div>
              )}
            </dl>
          )}
        </section>
      </div>
      <div className="column">
        <Maintenance device={device} online={online} />
      </div>
    </div>
  );
}
