import './app.css';
import { Cpu, Plus, X } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { DEFAULT_PLATFORM } from '../../shared/platforms/registry.ts';
import { useQuery, useStream } from '../api/hooks.ts';
import { NewProjectDialog } from '../applets/NewProjectDialog.tsx';
import { Button, IconButton } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import { CrashesScreen } from '../crashes/CrashesScreen.tsx';
import { useInbox } from '../crashes/use-inbox.ts';
import { DeviceDialog } from '../device/DeviceDialog.tsx';
import { DeviceScreen } from '../device/DeviceScreen.tsx';
import { DoctorDialog } from '../device/DoctorDialog.tsx';
import { SettingsDialog } from '../settings/SettingsDialog.tsx';
import { refreshSettings, useSettings } from '../settings/settings.ts';
import { Sidebar } from '../sidebar/Sidebar.tsx';
import { CoreProblem } from './CoreProblem.tsx';
import { ACTIONS, useCommands } from './commands.ts';
import { currentDevice, useDevices } from './devices.ts';
import { navigate, useNavigation } from './navigation.ts';
import { openFiles } from './open-files.ts';
import { Palette } from './Palette.tsx';
import { usePreferences } from './preferences.ts';

function NoDevices(): ReactNode {
  return (
    <Empty icon={Cpu} title="No devices" text="Add a board by its address, or a simulated one that needs no hardware.">
      <Button variant="primary" icon={Plus} onClick={ACTIONS['add-device']}>
        Add a device
      </Button>
    </Empty>
  );
}

function OpenDialog({ device }: { device: Device | undefined }): ReactNode {
  const { dialog } = useNavigation();
  const { settings } = useSettings();
  const onClose = (): void => navigate({ dialog: null });
  if (dialog === null) return null;
  if (dialog === 'palette') return <Palette device={device} onClose={onClose} />;
  if (dialog === 'doctor') return <DoctorDialog onClose={onClose} />;
  if (dialog === 'new-project')
    return <NewProjectDialog platform={device?.platform ?? DEFAULT_PLATFORM} onClose={onClose} />;
  if (dialog === 'settings') return settings && <SettingsDialog settings={settings} onClose={onClose} />;
  const edited = (dialog === 'edit-device' && device) || null;
  return <DeviceDialog device={edited} found={typeof dialog === 'object' ? dialog : null} onClose={onClose} />;
}

export function App(): ReactNode {
  const { screen, problem: fileProblem, advice } = useNavigation();
  const theme = usePreferences((preferences) => preferences.theme);
  const { devices } = useDevices();
  const { settings } = useSettings();
  const welcome = useQuery('devices.welcome', {});
  const problem = useStream('devices.watch', {}, (next) => useDevices.setState({ devices: next }));
  useStream('devices.discover', { mdns: settings?.mdns ?? false }, (found) => useDevices.setState({ found }));
  const inbox = useInbox();
  const device = currentDevice();
  const drop = useDrop(openFiles);
  useCommands();
  useEffect(() => void refreshSettings(), []);
  useEffect(() => document.documentElement.setAttribute('data-theme', theme), [theme]);

  const content = (): ReactNode => {
    if (screen === 'crashes') return <CrashesScreen inbox={inbox} />;
    if (device) return <DeviceScreen key={device.name} device={device} screen={screen} />;
    if (problem) return null;
    return devices && (welcome.data !== undefined || welcome.error) ? <NoDevices /> : <Loading text="Starting…" />;
  };

  return (
    <div className="app" {...drop}>
      <Sidebar devices={devices ?? []} current={screen === 'crashes' ? null : (device ?? null)} inbox={inbox} />
      <main className="app-main">
        <CoreProblem failures={[problem, inbox.error]} />
        {fileProblem && (
          <ErrorNotice error={fileProblem} banner>
            <IconButton icon={X} label="Dismiss" onClick={() => navigate({ problem: null })} />
          </ErrorNotice>
        )}
        {advice.map(({ message, hint }) => (
          <Notice key={message} tone="warn" title={message} hint={hint} banner>
            <IconButton
              icon={X}
              label="Dismiss"
              onClick={() => navigate({ advice: advice.filter((each) => each.message !== message) })}
            />
          </Notice>
        ))}
        {content()}
      </main>
      <OpenDialog device={device} />
    </div>
  );
}
