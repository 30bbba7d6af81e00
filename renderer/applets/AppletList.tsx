import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Applet, Example } from '../../shared/model/applets.ts';
import type { Device } from '../../shared/model/devices.ts';
import type { Query } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { AppletRow } from './AppletRow.tsx';

interface AppletListProps {
  device: Device;
  list: Query<{ applets: Applet[] }>;
}

export function AppletList({ device, list: { data, error, reload } }: AppletListProps): ReactNode {
  const { status } = device;
  const placeholder =
    status === 'offline'
      ? 'The device is offline.'
      : data
        ? 'Nothing yet. Drop a file above, or try an example.'
        : 'Asking the device…';
  return (
    <section className="stack" aria-label="Installed applets">
      <div className="row section-heading">
        <h2 className="section-title grow">Installed</h2>
        <IconButton icon={RefreshCw} label="Ask the device again" disabled={status !== 'online'} onClick={reload} />
      </div>
      {error ? (
        <ErrorNotice error={error} />
      ) : (
        <ul className="card item-list">
          {data?.applets.map((applet) => (
            <AppletRow key={applet.name} device={device} applet={applet} />
          ))}
          {!data?.applets.length && <li className="muted">{placeholder}</li>}
        </ul>
      )}
    </section>
  );
}

export function ExampleList({
  examples,
  onInstall,
}: {
  examples: Example[];
  onInstall(example: Example): void;
}): ReactNode {
  if (examples.length === 0) return null;
  return (
    <section className="stack" aria-label="Examples">
      <h2 className="section-title">Examples</h2>
      <ul className="card item-list">
        {examples.map((example) => (
          <li key={example.name} className="row">
            <p className="grow">
              <strong>{example.name}</strong> <span className="muted example-about">{example.about}</span>
            </p>
            <Button aria-label={`Install ${example.name}`} onClick={() => onInstall(example)}>
              Install
            </Button>
          </li>
        ))}
      </ul>
    </section>
  );
}
