import { Download, FlaskConical, RotateCcw, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { type Applet, type AppletStatus, DEBUG_INFO_TEXT, hasCrashed, hasLines } from '../../shared/model/applets.ts';
import type { Device } from '../../shared/model/devices.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import { printable } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { download } from '../api/files.ts';
import { useAction } from '../api/hooks.ts';
import { showCrash, showDevice } from '../app/navigation.ts';
import { Badge, type Tone } from '../components/Badge.tsx';
import { Button, IconButton, Spinner } from '../components/Button.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { setInstallState } from './install-flow.ts';

const STATUS_BADGES: Record<AppletStatus, [Tone, string]> = {
  running: ['good', 'Running'],
  exited: ['neutral', 'Exited'],
  killed: ['neutral', 'Killed'],
  aborted: ['bad', 'Aborted'],
  trapped: ['bad', 'Trapped'],
};

function SymbolsBadge({ build }: Pick<Applet, 'build'>): ReactNode {
  if (!build) return <Badge>Symbols not kept</Badge>;
  return hasLines(build) ? (
    <Badge tone="good">Symbols: {DEBUG_INFO_TEXT[build.debugInfo]}</Badge>
  ) : (
    <Badge>No line information</Badge>
  );
}

function details({ build, heap, version }: Applet): string {
  const facts = [build?.fileName, heap !== null && `${formatBytes(heap)} heap`, version && `version ${version}`];
  return printable(facts.filter(Boolean).join(' · '));
}

async function runOnSimulator(device: string): Promise<void> {
  const { device: simulated, crash } = await api('applets.simulate', { device });
  showDevice(simulated);
  if (crash) showCrash(crash.id);
}

export function AppletRow({
  device: { name: device, platform, simulated },
  applet,
}: {
  device: Device;
  applet: Applet;
}): ReactNode {
  const { name, status, build } = applet;
  const action = useAction();
  const [confirming, setConfirming] = useState(false);
  const shown = printable(name);
  const capabilities = platform && CAPABILITIES[platform];
  const canRestart = build !== null || capabilities?.restartsInPlace;
  const perform = (operation: 'applets.restart' | 'applets.uninstall'): Promise<unknown> => {
    // What the last install reported is no longer true.
    setInstallState(device, null);
    return api(operation, { device, name });
  };
  return (
    <li className="stack">
      <div className="row">
        <div className="grow">
          <h3 className="clip">{shown}</h3>
          <p className="muted clip" title={details(applet)}>
            {details(applet)}
          </p>
        </div>
        {status && <Badge tone={STATUS_BADGES[status][0]}>{STATUS_BADGES[status][1]}</Badge>}
        {action.busy ? <Spinner /> : <SymbolsBadge build={build} />}
        {capabilities?.hasBundles && (
          <IconButton
            icon={Download}
            label={`Save ${shown} as .wfb`}
            disabled={action.busy || !build}
            onClick={() => action.run(async () => download(await api('applets.bundle', { device })))}
          />
        )}
        <IconButton
          icon={RotateCcw}
          label={`Restart ${shown}`}
          disabled={action.busy || !canRestart}
          onClick={() => action.run(() => perform('applets.restart'))}
        />
        <IconButton
          icon={Trash2}
          label={`Uninstall ${shown}`}
          disabled={action.busy}
          onClick={() => (build ? action.run(() => perform('applets.uninstall')) : setConfirming(true))}
        />
      </div>
      {hasCrashed(applet) && !simulated && build && (
        <Notice tone="warn" title="The device does not tell where it crashed." hint="The simulator does.">
          <Button icon={FlaskConical} disabled={action.busy} onClick={() => action.run(() => runOnSimulator(device))}>
            Run on simulator
          </Button>
        </Notice>
      )}
      {action.error && <ErrorNotice error={action.error} />}
      {confirming && (
        <FormDialog
          title={`Uninstall ${shown}?`}
          description="wasmdock has no copy of it, and cannot read one from the device."
          submitLabel="Uninstall"
          destructive
          onSubmit={() => perform('applets.uninstall')}
          onClose={() => setConfirming(false)}
        />
      )}
    </li>
  );
}
