import { ChevronDown, ChevronUp, Maximize2, Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { hasLog } from '../app/devices.ts';
import { navigate } from '../app/navigation.ts';
import { usePreferences } from '../app/preferences.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { LogView } from './LogView.tsx';
import { useLog } from './use-log.ts';

export function NoConsole(): ReactNode {
  return (
    <Empty icon={Unplug} title="No console" text="Logs and crashes do not travel on the applet link.">
      <Button onClick={() => navigate({ dialog: 'edit-device' })}>Add its console…</Button>
    </Empty>
  );
}

function PlainLog({ device }: { device: string }): ReactNode {
  const devices = [device];
  return <LogView devices={devices} log={useLog({ devices })} isFiltered={false} />;
}

/** The log under a device's other screens. */
export function LogDock({ device }: { device: Device }): ReactNode {
  const open = usePreferences(({ logDockOpen }) => logDockOpen);
  return (
    <section className="log-dock" data-open={open} aria-label="Docked log">
      <header className="row">
        <h2 className="section-title grow">Log</h2>
        <IconButton icon={Maximize2} label="Open the Logs screen" onClick={() => navigate({ screen: 'logs' })} />
        <IconButton
          icon={open ? ChevronDown : ChevronUp}
          label={open ? 'Hide the log' : 'Show the log'}
          onClick={() => usePreferences.setState({ logDockOpen: !open })}
        />
      </header>
      {open && (hasLog(device) ? <PlainLog device={device.name} /> : <NoConsole />)}
    </section>
  );
}
