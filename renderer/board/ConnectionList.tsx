import type { ReactNode } from 'react';
import { printable } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';
import type { PanelProps } from './panel.ts';

export function ConnectionList({ state: { connections } }: PanelProps): ReactNode {
  if (!connections) return null;
  return (
    <section className="stack" aria-label="Connections">
      <h2 className="section-title">Connections</h2>
      <ul className="card item-list">
        {connections.map(({ handle, applet, to, sent, received }) => (
          <li key={handle} className="row">
            <strong className="clip">{printable(applet)}</strong>
            <code className="grow clip">{printable(to)}</code>
            <span className="muted">{`${formatBytes(sent)} sent, ${formatBytes(received)} received`}</span>
          </li>
        ))}
        {connections.length === 0 && (
          <li className="muted">None is open. An applet reaches only what you grant under Set up.</li>
        )}
      </ul>
    </section>
  );
}
