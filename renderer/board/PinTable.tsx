import type { ReactNode } from 'react';
import { LEVELS, levelName, type Pin, pinName } from '../../shared/model/board.ts';
import { Badge } from '../components/Badge.tsx';
import { Segmented } from '../components/Field.tsx';
import { type PanelProps, toggled } from './panel.ts';

const DRIVES: { value: keyof typeof LEVELS; label: string }[] = [
  { value: 'float', label: 'Off' },
  { value: 'low', label: 'Low' },
  { value: 'high', label: 'High' },
];

function modeOf({ input, output }: Pick<Pin, 'input' | 'output'>): string {
  return (
    [input !== 'off' && `in, ${input}`, output !== 'off' && `out, ${output}`].filter(Boolean).join(' · ') || 'unused'
  );
}

export function PinTable({ state: { pins }, act }: PanelProps): ReactNode {
  if (pins.length === 0) return null;
  const wired = pins.flatMap((pin) => (pin.wired ? [pin.index] : []));
  return (
    <section className="stack" aria-label="Pins">
      <h2 className="section-title">Pins</h2>
      <div className="card">
        <table className="board-table">
          <thead>
            <tr>
              <th>Pin</th>
              <th className="wide">Mode</th>
              <th>Level</th>
              <th>You drive</th>
              <th title="Wired pins are all connected to each other">Wired</th>
            </tr>
          </thead>
          <tbody>
            {pins.map(({ index, ...pin }) => (
              <tr key={index}>
                <th scope="row" className="mono">
                  {pinName(index)}
                </th>
                <td className="muted">{modeOf(pin)}</td>
                <td>
                  <Badge tone={pin.level ? 'good' : 'neutral'}>{levelName(pin.level)}</Badge>
                </td>
                <td>
                  <Segmented
                    label={`Drive pin ${pinName(index)}`}
                    value={levelName(pin.driven)}
                    options={DRIVES}
                    onChange={(name) => act({ type: 'pin', index, level: LEVELS[name] })}
                  />
                </td>
                <td>
                  <input
                    type="checkbox"
                    aria-label={`Wire pin ${pinName(index)}`}
                    checked={pin.wired}
                    onChange={({ target }) => act({ type: 'wire', pins: toggled(wired, index, target.checked) })}
                  />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
