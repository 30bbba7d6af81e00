import { type ReactNode, useState } from 'react';
import { type BoardState, describeTransfer } from '../../shared/model/board.ts';
import { formatDeviceTime } from '../../shared/model/timeline.ts';
import { baseName, printable } from '../../shared/text.ts';
import { Badge } from '../components/Badge.tsx';
import { Checkbox } from '../components/Field.tsx';
import { Notice } from '../components/Notice.tsx';
import type { PanelProps } from './panel.ts';

function MockStatus({ mock: { name, used, total, failure } }: { mock: NonNullable<BoardState['mock']> }): ReactNode {
  const [summary = '', ...details] = failure?.split('\n') ?? [];
  if (!failure)
    return (
      <Notice
        tone={used === total ? 'good' : 'neutral'}
        title={`${used} of the ${total} calls in ${baseName(name)} were made.`}
      />
    );
  return (
    <>
      <Notice tone="bad" title={summary} />
      <pre className="card response body-text">{printable(details.map((line) => line.trim()).join('\n'))}</pre>
    </>
  );
}

export function BusPanel({ state: { bus, mock } }: PanelProps): ReactNode {
  const [showsFailed, setShowsFailed] = useState(true);
  if (!bus) return null;
  const traffic = bus.traffic.filter(({ ok }) => ok || showsFailed);
  return (
    <section className="stack bus" aria-label="Bus traffic">
      <div className="row">
        <h2 className="section-title grow">Bus traffic</h2>
        <Checkbox label="Failed calls" checked={showsFailed} onChange={setShowsFailed} />
      </div>
      {mock ? (
        <MockStatus mock={mock} />
      ) : (
        <div className="row wrap">
          {bus.parts.map((part) => (
            <Badge key={part}>{part}</Badge>
          ))}
        </div>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls */}
      <div className="card tail" tabIndex={0}>
        {traffic.length === 0 ? (
          <p className="response muted">No program has used a bus. The scanner example does.</p>
        ) : (
          <table className="event-table mono">
            <tbody>
              {traffic.map((transfer) => (
                <tr key={transfer.number} data-tone={transfer.ok ? undefined : 'warn'}>
                  <td className="muted">{formatDeviceTime(transfer.time)}</td>
                  <th scope="row">{transfer.target}</th>
                  <td className="wide">{describeTransfer(transfer)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </div>
    </section>
  );
}
