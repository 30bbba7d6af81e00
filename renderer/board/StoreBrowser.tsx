import { type ReactNode, useState } from 'react';
import { formatBytes, plural } from '../../shared/units.ts';
import { Button } from '../components/Button.tsx';
import { ENCODINGS, type Encoding, showBytes } from '../components/encoding.ts';
import { Segmented } from '../components/Field.tsx';
import type { PanelProps } from './panel.ts';

const FIRST_ROWS = 50;

export function StoreBrowser({ state: { store } }: PanelProps): ReactNode {
  const [encoding, setEncoding] = useState<Encoding>('text');
  const [all, setAll] = useState(false);
  if (!store) return null;
  const { usedWords, capacityWords, entries } = store;
  const shown = all ? entries : entries.slice(0, FIRST_ROWS);
  return (
    <section className="stack" aria-label="Store">
      <div className="row">
        <h2 className="section-title">Store</h2>
        <span className="muted grow">{`${usedWords} of ${capacityWords} words`}</span>
        <Segmented label="Encoding of values" value={encoding} options={ENCODINGS} onChange={setEncoding} />
      </div>
      {entries.length === 0 ? (
        <p className="card response muted">Nothing is stored. What an applet stores outlives it, and every restart.</p>
      ) : (
        <div className="card">
          <table className="board-table">
            <thead>
              <tr>
                <th>Key</th>
                <th className="wide">Value</th>
                <th>Size</th>
              </tr>
            </thead>
            <tbody>
              {shown.map(({ key, hex }) => (
                <tr key={key}>
                  <th scope="row" className="mono">
                    {key}
                  </th>
                  <td>
                    <pre className="body-text">{showBytes(hex, encoding)}</pre>
                  </td>
                  <td className="muted">{formatBytes(hex.length / 2)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {shown.length < entries.length && (
        <Button onClick={() => setAll(true)}>Show all {plural(entries.length, 'entry', 'entries')}</Button>
      )}
    </section>
  );
}
