import './applets.css';
import { CircuitBoard } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import { pickModule } from '../api/files.ts';
import { useQuery, useStream } from '../api/hooks.ts';
import { navigate } from '../app/navigation.ts';
import { openFiles } from '../app/open-files.ts';
import { Button } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { useDrop } from '../components/use-drop.ts';
import { AppletList, ExampleList } from './AppletList.tsx';
import { DropZone } from './DropZone.tsx';
import { EventsPanel } from './EventsPanel.tsx';
import { InstallOptions } from './InstallOptions.tsx';
import { InstallStatus } from './InstallStatus.tsx';
import { beginInstall, type InstallSettings, prepareFor } from './install-flow.ts';
import { RequestPanel } from './RequestPanel.tsx';
import { RpcConsole } from './RpcConsole.tsx';
import { useExamples } from './use-examples.ts';
import { WatchSwitch } from './WatchSwitch.tsx';

export function AppletsScreen({ device: described }: { device: Device }): ReactNode {
  const { name: device, status, platform } = described;
  const capabilities = platform && CAPABILITIES[platform];
  const online = status === 'online';
  const [settings, setSettings] = useState<InstallSettings>({});
  const list = useQuery('applets.list', online ? { device } : null);
  const examples = useExamples(described);
  useStream('applets.watch', { device }, list.reload);
  const drop = useDrop((files) => void openFiles(files, settings));

  const installed = new Set(list.data?.applets.map(({ name }) => name));
  const running = examples.filter(({ name }) => installed.has(name));
  const panelProps = { device, online, suggestions: running.flatMap(({ requests }) => requests) };
  return (
    <div className="columns" {...drop}>
      <div className="column">
        <section className="stack" aria-label="Install">
          <DropZone platform={platform} onChoose={() => void beginInstall(device, pickModule(), settings)}>
            <InstallOptions
              device={described}
              settings={settings}
              change={(part) => setSettings({ ...settings, ...part })}
            />
            <WatchSwitch device={device} settings={settings} />
          </DropZone>
          <InstallStatus device={device} />
        </section>
        <AppletList device={described} list={list} />
        {list.data && (
          <ExampleList
            examples={examples.filter((example) => !running.includes(example))}
            onInstall={(example) =>
              void beginInstall(device, prepareFor(device, example), {
                ...settings,
                name: undefined,
                symbols: undefined,
              })
            }
          />
        )}
      </div>
      <div className="column">
        {capabilities?.requests === 'bytes' && <RpcConsole {...panelProps} />}
        {capabilities?.requests === 'none' && (
          <Empty
            icon={CircuitBoard}
            title="A program takes no requests"
            text="It talks through its buses, its pins and its log."
          >
            <Button onClick={() => navigate({ screen: 'board' })}>Show the board</Button>
          </Empty>
        )}
        {capabilities?.requests === 'url' && <RequestPanel {...panelProps} />}
        {capabilities?.hasEvents && (
          <EventsPanel {...panelProps} suggestions={running.flatMap(({ events }) => events)} />
        )}
      </div>
    </div>
  );
}
