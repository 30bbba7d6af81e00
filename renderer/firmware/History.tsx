import type { ReactNode } from 'react';
import type { UpdateRecord } from '../../shared/model/firmware.ts';
import { printable } from '../../shared/text.ts';
import { dateAndTime } from '../../shared/units.ts';
import { Badge } from '../components/Badge.tsx';

export function History({ history }: { history: UpdateRecord[] }): ReactNode {
  return (
    <section className="stack" aria-label="History">
      <h2 className="section-title">History</h2>
      <div className="card item-list">
        {history.length === 0 && <p className="muted">wasmdock has not updated this device yet.</p>}
        {history.map(({ id, startedAt, from, to, fileName, outcome, message }) => (
          <div key={id}>
            <div className="row">
              <span className="mono clip grow">{printable(`${from} to ${to}`)}</span>
              <Badge tone={outcome === 'done' ? 'good' : outcome === 'running' ? 'neutral' : 'warn'}>{outcome}</Badge>
            </div>
            <p className="muted">
              {printable(`${fileName}, ${dateAndTime(startedAt)}. ${outcome === 'done' ? '' : message}`)}
            </p>
          </div>
        ))}
      </div>
    </section>
  );
}
