import './sidebar.css';
import { Bug, FileText, FolderOpen, Monitor, Moon, Plus, Settings, Stethoscope, Sun } from 'lucide-react';
import type { ReactNode } from 'react';
import logo from '../../resources/icons/wasmdock.svg';
import type { CrashGroup } from '../../shared/model/crashes.ts';
import { type Device, PLATFORM_NAMES } from '../../shared/model/devices.ts';
import { pickFiles, toModuleFiles } from '../api/files.ts';
import { navigate, showDevice, useNavigation } from '../app/navigation.ts';
import { type Theme, usePreferences } from '../app/preferences.ts';
import { beginInstall } from '../applets/install-flow.ts';
import { Badge, STATUS_TEXT, StatusDot } from '../components/Badge.tsx';
import { IconButton } from '../components/Button.tsx';
import { Segmented } from '../components/Field.tsx';
import { useDrop } from '../components/use-drop.ts';
import { openLog } from '../logs/open-log.ts';
import { refreshSettings } from '../settings/settings.ts';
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
    navigate({ device: name, screen: 'applets' });
    void beginInstall(name, toModuleFiles(files));
  });
  return (
    <li>
      <button
        type="button"
        className="sidebar-item"
        aria-current={current && 'page'}
        onClick={() => showDevice(name)}
        {...(platform && drop)}
      >
        {opened ? <FileText size={14} className="muted" /> : <StatusDot status={status} />}
        <span className="grow">
          <span className="sidebar-name clip">{name}</span>
          <span className="sidebar-detail clip">
            {opened
              ? 'Opened log'
              : `${platform ? PLATFORM_NAMES[platform] : 'Console'} · ${blocked ? 'Blocked' : STATUS_TEXT[status]}`}
          </span>
        </span>
      </button>
    </li>
  );
}

interface SidebarProps {
  devices: Device[];
  current: Device | null;
  crashes: CrashGroup[];
}

export function Sidebar({ devices, current, crashes }: SidebarProps): ReactNode {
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
        <IconButton
          icon={FolderOpen}
          label="Open a log file"
          onClick={async () => (await pickFiles(true)).map(openLog)}
        />
        <IconButton icon={Plus} label="Add device" onClick={() => navigate({ deviceDialog: 'add' })} />
      </div>
      <ul className="sidebar-devices">
        {devices.map((device) => (
          <DeviceItem key={device.name} device={device} current={device === current} />
        ))}
      </ul>
      <Found />
      <button
        type="button"
        className="sidebar-item"
        aria-current={onCrashes && 'page'}
        onClick={() => navigate({ screen: 'crashes', crash: null })}
      >
        <Bug size={14} />
        <span className="sidebar-name grow">Crashes</span>
        {crashes.length > 0 && <Badge tone="bad">{crashes.length}</Badge>}
      </button>
      <footer className="sidebar-footer row">
        <Segmented
          label="Theme"
          value={theme}
          options={THEMES}
          onChange={(next) => usePreferences.setState({ theme: next })}
        />
        <span className="grow" />
        <IconButton icon={Stethoscope} label="Check connections" onClick={() => navigate({ doctorOpen: true })} />
        <IconButton
          icon={Settings}
          label="Settings"
          onClick={() => refreshSettings().then(() => navigate({ settingsOpen: true }))}
        />
      </footer>
    </nav>
  );
}
