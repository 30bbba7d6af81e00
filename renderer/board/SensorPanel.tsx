import { type ReactNode, useState } from 'react';
import type { Sensor } from '../../shared/model/board.ts';
import { baseName, printable } from '../../shared/text.ts';
import { useOnChange } from '../api/hooks.ts';
import type { PanelProps } from './panel.ts';

const SLIDER_STEPS = 200;

function Slider({ sensor: { name, range, values }, act }: { sensor: Sensor } & Pick<PanelProps, 'act'>): ReactNode {
  // It follows the hand, and not the device's echo, which comes a moment later.
  const [held, setHeld] = useState<number | null>(null);
  const [min, max] = range ?? [0, 1];
  const [value = 0] = Object.values(values);
  useOnChange(value === held, () => value === held && setHeld(null));
  return (
    <input
      type="range"
      aria-label={name}
      {...{ min, max, step: (max - min) / SLIDER_STEPS, value: held ?? value }}
      onChange={({ target }) => {
        setHeld(target.valueAsNumber);
        act({ type: 'sensor', name, value: target.valueAsNumber });
      }}
    />
  );
}

function readingOf({ values }: Sensor): string {
  const entries = Object.entries(values).map(([key, value]) => [key, String(Number(value.toPrecision(6)))]);
  return printable(entries.map((entry) => (entries.length > 1 ? entry.join(' ') : entry[1])).join(', '));
}

export function SensorPanel({ state: { sensors, connections }, act }: PanelProps): ReactNode {
  if (sensors.length === 0 && !connections) return null;
  return (
    <section className="stack" aria-label="Sensors">
      <h2 className="section-title">Sensors</h2>
      <ul className="card item-list">
        {sensors.map((sensor) => (
          <li key={sensor.name} className="row sensor">
            <strong className="clip">{sensor.name}</strong>
            {sensor.range ? (
              <Slider sensor={sensor} act={act} />
            ) : (
              <code className="muted clip grow">
                {sensor.isSet ? 'set by hand' : printable(baseName(sensor.source))}
              </code>
            )}
            <output className="mono" aria-live="off">
              {readingOf(sensor)}
            </output>
          </li>
        ))}
        {sensors.length === 0 && <li className="muted">Only WAMR’s two test sensors. Add your own under Set up.</li>}
      </ul>
    </section>
  );
}
