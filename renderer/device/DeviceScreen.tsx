import './device.css';
import { Cable, Pencil, Trash2 } from 'lucide-react';
import { Tabs } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import type { LinkRole } from '../../shared/address.ts';
import type { ErrorData } from '../../shared/errors.ts';
import type { Device, LinkInfo } from '../../shared/model/devices.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import { api } from '../api/api.ts';
import { useStream } from '../api/hooks.ts';
import { hasLog, screensOf } from '../app/devices.ts';
import { type DeviceTab, navigate } from '../app/navigation.ts';
import { AppletsScreen } from '../applets/AppletsScreen.tsx';
import { BoardScreen } from '../board/BoardScreen.tsx';
import { Badge, STATUS_TEXT, StatusDot } from '../components/Badge.tsx';
import { Button, IconButton } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { Notice } from '../components/Notice.tsx';
import { FirmwareScreen } from '../firmware/FirmwareScreen.tsx';
import { LogDock, NoConsole } from '../logs/LogDock.tsx';
import { LogsScreen } from '../logs/LogsScreen.tsx';
import { DetailsScreen } from './DetailsScreen.tsx';
import { SmpScreen } from './SmpScreen.tsx';

const ROLE_NAMES: Record<LinkRole, string> = { applets: 'Applet link', console: 'Console', firmware: 'SMP' };

function LinkSummary({ link: { role, status, address } }: { link: LinkInfo }): ReactNode {
  return (
    <span
      className="device-link row"
      title={[ROLE_NAMES[role], STATUS_TEXT[status], address].filter(Boolean).join(': ')}
    >
      <StatusDot status={status} />
      <span className="device-role">{ROLE_NAMES[role]}</span>
      {address && <code className="clip">{address}</code>}
    </span>
  );
}

function RemoveDialog({
  device: { name, simulated, opened },
  onClose,
}: {
  device: Device;
  onClose(): void;
}): ReactNode {
  const own = opened ? 'The file itself is not changed.' : 'Its log is deleted. The device itself is not changed.';
  const what = simulated ? 'Its applets and its log are deleted.' : own;
  return (
    <FormDialog
      title={`Remove ${name}?`}
      description={`${what} Its crashes stay in the inbox.`}
      submitLabel="Remove"
      destructive
      onSubmit={() => api('devices.remove', { name })}
      onClose={onClose}
    />
  );
}

function LinkProblem({ device, problem: { code, message, hint } }: { device: string; problem: ErrorData }): ReactNode {
  if (code === 'console-ended')
    return (
      <Notice tone="neutral" banner title={message}>
        {/* A failure becomes the link's problem. */}
        <Button onClick={() => api('console.open', { device }).catch(() => {})}>Run it again</Button>
      </Notice>
    );
  return (
    <Notice tone="warn" banner title={message} hint={`${hint} wasmdock keeps trying.`}>
      <Button onClick={() => navigate({ dialog: 'doctor' })}>Diagnose…</Button>
    </Notice>
  );
}

const TAB_NAMES: Record<DeviceTab, string> = {
  applets: 'Applets',
  board: 'Board',
  details: 'Device',
  firmware: 'Firmware',
  logs: 'Logs',
};

function TabContent({ device, tab }: { device: Device; tab: DeviceTab }): ReactNode {
  if (tab === 'logs') return hasLog(device) ? <LogsScreen device={device} /> : <NoConsole />;
  if (tab === 'board') return <BoardScreen device={device} />;
  if (tab === 'firmware') return <FirmwareScreen device={device} />;
  if (tab === 'details' && device.firmware === 'mcuboot') return <SmpScreen device={device} />;
  if (tab === 'details') return <DetailsScreen device={device} />;
  if (device.platform) return <AppletsScreen device={device} />;
  return (
    <Empty icon={Cable} title="No applet link" text="Without one, this device’s applets cannot be managed.">
      <Button onClick={() => navigate({ dialog: 'edit-device' })}>Add an applet link…</Button>
    </Empty>
  );
}

export function DeviceScreen({ device, screen }: { device: Device; screen: DeviceTab | null }): ReactNode {
  const [removing, setRemoving] = useState(false);
  // One that is only plugged in is left to other tools, except while it is looked at.
  useStream('devices.hold', { device: device.name }, () => {});
  const tabs = screensOf(device);
  const tab = screen && tabs.includes(screen) ? screen : device.platform ? 'applets' : 'logs';
  const problem = device.links.find((link) => link.problem)?.problem;
  return (
    <Tabs.Root className="device" value={tab} onValueChange={(next) => navigate({ screen: next as DeviceTab })}>
      <header className="screen-header">
        <h1 className="clip">{device.name}</h1>
        {device.platform && (
          <Badge>{`${device.simulated ? 'Simulated ' : ''}${CAPABILITIES[device.platform].title}`}</Badge>
        )}
        <Tabs.List className="device-tabs" aria-label="Screens">
          {tabs.map((each) => (
            <Tabs.Trigger key={each} value={each}>
              {TAB_NAMES[each]}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        <div className="device-links grow row">
          {device.links.map((link) => (
            <LinkSummary key={link.role} link={link} />
          ))}
        </div>
        {!device.saved && <Button onClick={() => navigate({ dialog: 'edit-device' })}>Save…</Button>}
        {device.saved && !device.simulated && !device.opened && (
          <IconButton icon={Pencil} label="Edit links" onClick={() => navigate({ dialog: 'edit-device' })} />
        )}
        {device.saved && <IconButton icon={Trash2} label="Remove device" onClick={() => setRemoving(true)} />}
      </header>
      {problem && <LinkProblem device={device.name} problem={problem} />}
      <Tabs.Content key={tab} value={tab} className="device-content" tabIndex={-1}>
        <TabContent device={device} tab={tab} />
        {tab !== 'logs' && <LogDock device={device} />}
      </Tabs.Content>
      {removing && <RemoveDialog device={device} onClose={() => setRemoving(false)} />}
    </Tabs.Root>
  );
}
