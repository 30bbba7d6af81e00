import './app.css';
import { Cpu, Plus } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { MenuCommand } from '../../shared/desktop.ts';
import type { CrashGroup } from '../../shared/model/crashes.ts';
import type { Device } from '../../shared/model/devices.ts';
import { desktop } from '../api/desktop.ts';
import { pickModule } from '../api/files.ts';
import { useQuery, useStream } from '../api/hooks.ts';
import { beginInstall } from '../applets/install-flow.ts';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { CrashesScreen } from '../crashes/CrashesScreen.tsx';
import { DeviceDialog } from '../device/DeviceDialog.tsx';
import { DeviceScreen } from '../device/DeviceScreen.tsx';
import { DoctorDialog } from '../device/DoctorDialog.tsx';
import { useOpenProblem } from '../logs/open-log.ts';
import { SettingsDialog } from '../settings/SettingsDialog.tsx';
import { refreshSettings, useSettings } from '../settings/settings.ts';
import { Sidebar } from '../sidebar/Sidebar.tsx';
import { useDevices } from './devices.ts';
import { navigate, useNavigation } from './navigation.ts';
import { usePreferences } from './preferences.ts';

function NoDevices(): ReactNode {
  return (
    <Empty icon={Cpu} title="No devices" text="Add a board by its address, or a simulated one that needs no hardware.">
      <Button variant="primary" icon={Plus} onClick={() => navigate({ deviceDialog: 'add' })}>
        Add a device
      </Button>
    </Empty>
  );
}

function useMenu(device: Device | undefined): void {
  const obey = useEffectEvent((command: MenuCommand) => {
    if (command === 'add-device') navigate({ deviceDialog: 'add' });
    else if (command === 'show-crashes') navigate({ screen: 'crashes' });
    else navigate({ screen: command === 'show-logs' ? 'logs' : 'applets' });
    if (command === 'install' && device?.platform) void beginInstall(device.name, pickModule());
  });
  useEffect(() => desktop?.onMenu((command) => obey(command)), []);
}

export function App(): ReactNode {
  const navigation = useNavigation();
  const theme = usePreferences((preferences) => preferences.theme);
  const { devices } = useDevices();
  const [crashes, setCrashes] = useState<CrashGroup[]>();
  const welcome = useQuery('devices.welcome', {});
  const problem = useStream('devices.watch', {}, (next) => useDevices.setState({ devices: next }));
  useStream('crashes.watch', {}, setCrashes);
  const device = devices?.find(({ name }) => name === navigation.device) ?? devices?.[0];
  const { settings } = useSettings();
  const { problem: openProblem } = useOpenProblem();
  useStream('devices.discover', { mdns: settings?.mdns ?? false }, (found) => useDevices.setState({ found }));
  useMenu(device);
  useEffect(() => void refreshSettings(), []);
  useEffect(() => document.documentElement.setAttribute('data-theme', theme), [theme]);

  const content = (): ReactNode => {
    if (navigation.screen === 'crashes') return <CrashesScreen groups={crashes} />;
    if (device) return <DeviceScreen key={device.name} device={device} screen={navigation.screen} />;
    if (problem) return null;
    return devices && welcome.data !== undefined ? <NoDevices /> : <Loading text="Starting…" />;
  };

  return (
    // A file that misses every drop zone must not make the browser leave the page for it.
    // biome-ignore lint/a11y/noStaticElementInteractions: it only suppresses a default
    <div className="app" onDragOver={(event) => event.preventDefault()} onDrop={(event) => event.preventDefault()}>
      <Sidebar
        devices={devices ?? []}
        current={navigation.screen === 'crashes' ? null : (device ?? null)}
        crashes={crashes ?? []}
      />
      <main className="app-main">
        {problem && <ErrorNotice error={problem} banner />}
        {openProblem && (
          <ErrorNotice error={openProblem} banner>
            <Button onClick={() => useOpenProblem.setState({ problem: null })}>Dismiss</Button>
          </ErrorNotice>
        )}
        {content()}
      </main>
      {navigation.settingsOpen && settings && (
        <SettingsDialog settings={settings} onClose={() => navigate({ settingsOpen: false })} />
      )}
      {navigation.doctorOpen && <DoctorDialog onClose={() => navigate({ doctorOpen: false })} />}
      {navigation.deviceDialog && (
        <DeviceDialog
          device={(navigation.deviceDialog === 'edit' && device) || null}
          found={typeof navigation.deviceDialog === 'object' ? navigation.deviceDialog : null}
          onClose={() => navigate({ deviceDialog: null })}
        />
      )}
    </div>
  );
}
