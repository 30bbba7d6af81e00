import './logs.css';
import { ChevronDown, ChevronUp, Maximize2, Search, Unplug } from 'lucide-react';
import { type ReactNode, useDeferredValue, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import type { LogLevel } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { navigate } from '../app/navigation.ts';
import { usePreferences } from '../app/preferences.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { Segmented } from '../components/Field.tsx';
import { LogView } from './LogView.tsx';

const LEVELS: { value: LogLevel; label: string }[] = [
  { value: 'debug', label: 'All' },
  { value: 'info', label: 'Info' },
  { value: 'warn', label: 'Warnings' },
  { value: 'error', label: 'Errors' },
];

function DeviceLog({ device, filter }: { device: Device; filter: LogFilter }): ReactNode {
  if (device.links.some(({ role }) => role === 'console')) return <LogView device={device.name} filter={filter} />;
  return (
    <Empty icon={Unplug} title="No console" text="Logs and crashes do not travel on the applet link.">
      <Button onClick={() => navigate({ deviceDialog: 'edit' })}>Add its console…</Button>
    </Empty>
  );
}

export function LogsScreen({ device }: { device: Device }): ReactNode {
  const [text, setText] = useState('');
  const [level, setLevel] = useState<LogLevel>('debug');
  const filter = { text: useDeferredValue(text) || undefined, level: level === 'debug' ? undefined : level };
  return (
    <>
      <div className="log-toolbar row">
        <label className="log-search">
          <Search size={14} />
          <input
            type="search"
            aria-label="Search the log"
            placeholder="Search the whole log"
            spellCheck={false}
            value={text}
            onChange={(event) => setText(event.target.value)}
          />
        </label>
        <Segmented label="Lowest level" value={level} options={LEVELS} onChange={setLevel} />
      </div>
      <DeviceLog device={device} filter={filter} />
    </>
  );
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
      {open && <DeviceLog device={device} filter={{}} />}
    </section>
  );
}
