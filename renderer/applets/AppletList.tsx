import { RefreshCw, RotateCcw, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Applet, DEBUG_INFO_TEXT, type Example } from '../../shared/model/applets.ts';
import type { LinkStatus } from '../../shared/model/devices.ts';
import { printable } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { type Query, useAction } from '../api/hooks.ts';
import { Badge } from '../components/Badge.tsx';
import { Button, IconButton, Spinner } from '../components/Button.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { setInstallState } from './install-flow.ts';

function SymbolsBadge({ build }: Pick<Applet, 'build'>): ReactNode {
  if (!build) return <Badge>Symbols not kept</Badge>;
  const hasLines = build.debugInfo === 'dwarf' || build.debugInfo === 'source-map';
  return hasLines ? (
    <Badge tone="good">Symbols: {DEBUG_INFO_TEXT[build.debugInfo]}</Badge>
  ) : (
    <Badge>No line information</Badge>
  );
}

function AppletRow({ device, applet: { name, heap, build } }: { device: string; applet: Applet }): ReactNode {
  const action = useAction();
  const shown = printable(name);
  const perform = (operation: 'applets.restart' | 'applets.uninstall'): void => {
    // What the last install reported is no longer true.
    setInstallState(device, null);
    void action.run(() => api(operation, { device, name }));
  };
  return (
    <li className="stack">
      <div className="row">
        <div className="grow">
          <h3 className="clip">{shown}</h3>
          <p className="muted clip">
            {build ? `${printable(build.fileName)} · ` : ''}
            {formatBytes(heap)} heap
          </p>
        </div>
        {action.busy ? <Spinner /> : <SymbolsBadge build={build} />}
        <IconButton
          icon={RotateCcw}
          label={`Restart ${shown}`}
          disabled={action.busy || !build}
          onClick={() => perform('applets.restart')}
        />
        <IconButton
          icon={Trash2}
          label={`Uninstall ${shown}`}
          disabled={action.busy}
          onClick={() => perform('applets.uninstall')}
        />
      </div>
      {action.error && <ErrorNotice error={action.error} />}
    </li>
  );
}

interface AppletListProps {
  device: string;
  status: LinkStatus;
  list: Query<{ applets: Applet[] }>;
}

export function AppletList({ device, status, list: { data, error, reload } }: AppletListProps): ReactNode {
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
