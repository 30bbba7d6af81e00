import { FingerprintPattern } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../components/Button.tsx';
import type { PanelProps } from './panel.ts';

const FINGERS = [0, 1, 2];

export function Fingerprint({ state: { fingerprint }, act }: PanelProps): ReactNode {
  if (!fingerprint) return null;
  const { waiting, enrolled } = fingerprint;
  return (
    <section className="stack" aria-label="Fingerprint reader">
      <h2 className="section-title">Fingerprint reader</h2>
      <div className="row wrap">
        {FINGERS.map((finger) => (
          <Button
            key={finger}
            icon={FingerprintPattern}
            disabled={!waiting}
            onClick={() => act({ type: 'touch', finger })}
          >
            {`Finger ${finger}${enrolled.includes(finger) ? ', enrolled' : ''}`}
          </Button>
        ))}
      </div>
      <p className="muted">
        {waiting ? `The applet waits for a touch, to ${waiting}.` : 'The applet has not asked for a touch.'}
      </p>
    </section>
  );
}
