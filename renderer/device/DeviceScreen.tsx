import './device.css';
import { Cable, Pencil, Trash2 } from 'lucide-react';
import { Tabs } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import type { LinkRole } from '../../shared/address.ts';
import { type Device, type LinkInfo, PLATFORM_NAMES } from '../../shared/model/devices.ts';
import { api } from '../api/api.ts';
import { navigate, type Screen } from '../app/navigation.ts';
import { AppletsScreen } from '../applets/AppletsScreen.tsx';
import { Badge, STATUS_TEXT, StatusDot } from '../components/Badge.tsx';
import { Button, IconButton } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { Notice } from '../components/Notice.tsx';
import { LogDock, LogsScreen } from '../logs/LogsScreen.tsx';

const ROLE_NAMES: Record<LinkRole, string> = { applets: 'Applet link', console: 'Console' };

function LinkSummary({ link: { role, status, address } }: { link: LinkInfo }): ReactNode {
  return (
    <span className="device-link row" title={[STATUS_TEXT[status], address].filter(Boolean).join(': ')}>
      <StatusDot status={status} />
      {ROLE_NAMES[role]}
      {address && <code className="clip">{address}</code>}
    </span>
  );
}

function RemoveDialog({ device: { name, simulated }, onClose }: { device: Device; onClose(): void }): ReactNode {
  const what = simulated
    ? 'Its applets and its log are deleted.'
    : 'Its log is deleted. The device itself is not changed.';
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

export function DeviceScreen({ device, screen }: { device: Device; screen: Exclude<Screen, 'crashes'> }): ReactNode {
  const [removing, setRemoving] = useState(false);
  const problem = device.links.find((link) => link.problem)?.problem;
  return (
    <Tabs.Root className="device" value={screen} onValueChange={(next) => navigate({ screen: next as Screen })}>
      <header className="screen-header">
        <h1 className="clip">{device.name}</h1>
        {device.platform && (
          <Badge>{`${device.simulated ? 'Simulated ' : ''}${PLATFORM_NAMES[device.platform]}`}</Badge>
        )}
        <Tabs.List className="device-tabs" aria-label="Screens">
          <Tabs.Trigger value="applets">Applets</Tabs.Trigger>
          <Tabs.Trigger value="logs">Logs</Tabs.Trigger>
        </Tabs.List>
        <div className="device-links grow row">
          {device.links.map((link) => (
            <LinkSummary key={link.role} link={link} />
          ))}
        </div>
        {!device.simulated && (
          <IconButton icon={Pencil} label="Edit links" onClick={() => navigate({ deviceDialog: 'edit' })} />
        )}
        <IconButton icon={Trash2} label="Remove device" onClick={() => setRemoving(true)} />
      </header>
      {problem && <Notice tone="warn" banner title={problem.message} hint={`${problem.hint} wasmdock keeps trying.`} />}
      <Tabs.Content value="applets" className="device-content" tabIndex={-1}>
        {device.platform ? (
          <AppletsScreen device={device} />
        ) : (
          <Empty
            icon={Cable}
            title="No applet link"
            text="This device has only a console, so its applets cannot be managed."
          >
            <Button onClick={() => navigate({ deviceDialog: 'edit' })}>Add an applet link…</Button>
          </Empty>
        )}
        <LogDock device={device} />
      </Tabs.Content>
      <Tabs.Content value="logs" className="device-content" tabIndex={-1}>
        <LogsScreen device={device} />
      </Tabs.Content>
      {removing && <RemoveDialog device={device} onClose={() => setRemoving(false)} />}
    </Tabs.Root>
  );
}
