import './applets.css';
import { type ReactNode, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { pickModule, toModuleFiles } from '../api/files.ts';
import { useQuery, useStream } from '../api/hooks.ts';
import { useDrop } from '../components/use-drop.ts';
import { AppletList, ExampleList } from './AppletList.tsx';
import { DropZone } from './DropZone.tsx';
import { EventsPanel } from './EventsPanel.tsx';
import { InstallStatus } from './InstallStatus.tsx';
import { beginInstall, type InstallSettings } from './install-flow.ts';
import { RequestPanel } from './RequestPanel.tsx';

export function AppletsScreen({ device: { name: device, status } }: { device: Device }): ReactNode {
  const online = status === 'online';
  const [settings, setSettings] = useState<InstallSettings>({});
  const list = useQuery('applets.list', online ? { device } : null);
  const examples = useQuery('modules.examples', {}).data?.examples ?? [];
  useStream('applets.watch', { device }, list.reload);
  const drop = useDrop((files) => void beginInstall(device, toModuleFiles(files), settings));

  const installed = new Set(list.data?.applets.map(({ name }) => name));
  const running = examples.filter(({ name }) => installed.has(name));
  return (
    <div className="applets" {...drop}>
      <div className="applets-column">
        <section className="stack" aria-label="Install">
          <DropZone
            settings={settings}
            onSettings={setSettings}
            onChoose={() => void beginInstall(device, pickModule(), settings)}
          />
          <InstallStatus device={device} />
        </section>
        <AppletList device={device} status={status} list={list} />
        {list.data && (
          <ExampleList
            examples={examples.filter((example) => !running.includes(example))}
            onInstall={({ path }) => void beginInstall(device, Promise.resolve({ module: { path } }))}
          />
        )}
      </div>
      <div className="applets-column">
        <RequestPanel device={device} online={online} suggestions={running.flatMap(({ urls }) => urls)} />
        <EventsPanel device={device} online={online} suggestions={running.flatMap(({ events }) => events)} />
      </div>
    </div>
  );
}
