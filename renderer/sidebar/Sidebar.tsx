import './sidebar.css';
import {
  Bug,
  Command,
  FilePlus2,
  FileText,
  FolderOpen,
  Monitor,
  Moon,
  Plus,
  Settings,
  Stethoscope,
  Sun,
} from 'lucide-react';
import type { ReactNode } from 'react';
import logo from '../../resources/icons/wasmdock.svg';
import type { Device } from '../../shared/model/devices.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import { ACTIONS, shortcutText } from '../app/commands.ts';
import { showDevice, useNavigation } from '../app/navigation.ts';
import { openFiles } from '../app/open-files.ts';
import { type Theme, usePreferences } from '../app/preferences.ts';
import { Badge, STATUS_TEXT, StatusDot } from '../components/Badge.tsx';
import { IconButton } from '../components/Button.tsx';
import { Segmented } from '../components/Field.tsx';
import { useDrop } from '../components/use-drop.ts';
import type { Inbox } from '../crashes/use-inbox.ts';
import { Found } from './Found.tsx';

const THEMES: { value: Theme; label: string; icon: ReactNode }[] = [
  { value: 'system', label: 'System theme', icon: <Monitor size={14} /> },
  { value: 'light', label: 'Light theme', icon: <Sun size={14} /> },
  { value: 'dark', label: 'Dark theme', icon: <Moon size={14} /> },
];

function DeviceItem({ device, current }: { device: Device; current: boolean }): ReactNode {
  const { name, platform, status, links, opened } = device;
  const blocked = links.some(({ problem }) => problem?.code === 'no-permission');
  const drop = useDrop((files) => {
    showDevice(name);
    void openFiles(files, {});
  });
  return (
    <li>
      <button
        type="button"
        className="sidebar-item"
        aria-current={current && 'page'}
        onClick={() => showDevice(name)}
        {...drop}
      >
        {opened ? <FileText size={14} className="muted" /> : <StatusDot status={status} />}
        <span className="grow">
          <span className="sidebar-name clip">{name}</span>
          <span className="sidebar-detail clip">
            {opened
              ? 'Opened log'
              : `${platform ? CAPABILITIES[platform].title : 'Console'} · ${blocked ? 'Blocked' : STATUS_TEXT[status]}`}
          </span>
        </span>
      </button>
    </li>
  );
}

interface SidebarProps {
  devices: Device[];
  current: Device | null;
  inbox: Inbox;
}

export function Sidebar({ devices, current, inbox }: SidebarProps): ReactNode {
  const groupCount = inbox.groups?.length ?? 0;
  const onCrashes = useNavigation(({ screen }) => screen === 'crashes');
  const theme = usePreferences((preferences) => preferences.theme);
  return (
    <nav className="sidebar" aria-label="Devices and crashes">
      <div className="sidebar-brand row">
        <img src={logo} alt="" width={22} height={22} />
        wasmdock
      </div>
      <div className="sidebar-heading row">
        <h2 className="section-title grow">Devices</h2>
        <IconButton icon={FolderOpen} label="Open a file" onClick={ACTIONS.open} />
        <IconButton icon={Plus} label="Add device" onClick={ACTIONS['add-device']} />
      </div>
      <ul className="sidebar-devices">
        {devices.map((device) => (
          <DeviceItem key={device.name} device={device} current={device === current} />
        ))}
      </ul>
      <Found />
      <button type="button" className="sidebar-item" aria-current={onCrashes && 'page'} onClick={ACTIONS.crashes}>
        <Bug size={14} />
        <span className="sidebar-name grow">Crashes</span>
        {groupCount > 0 && <Badge tone="bad">{`${groupCount}${inbox.hasOlder ? '+' : ''}`}</Badge>}
      </button>
      <span className="grow" />
      <button type="button" className="sidebar-item muted" onClick={ACTIONS['new-project']}>
        <FilePlus2 size={14} />
        New applet…
      </button>
      <button type="button" className="sidebar-item muted" onClick={ACTIONS.palette}>
        <Command size={14} />
        <span className="grow">Commands</span>
        <kbd>{shortcutText('K')}</kbd>
      </button>
      <footer className="sidebar-footer row">
        <Segmented
          label="Theme"
          value={theme}
          options={THEMES}
          onChange={(next) => usePreferences.setState({ theme: next })}
        />
        <span className="grow" />
        <IconButton icon={Stethoscope} label="Check connections and data" onClick={ACTIONS.doctor} />
        <IconButton icon={Settings} label="Settings" onClick={ACTIONS.settings} />
      </footer>
    </nav>
  );
}
