import { type ReactNode, useState } from 'react';
import type { LinkRole } from '../../shared/address.ts';
import { DockError } from '../../shared/errors.ts';
import type { Device } from '../../shared/model/devices.ts';
import { api } from '../api/api.ts';
import { useQuery } from '../api/hooks.ts';
import { showDevice } from '../app/navigation.ts';
import { Field, Segmented } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';

type Kind = 'real' | 'simulated';

const KINDS: { value: Kind; label: string }[] = [
  { value: 'real', label: 'Real device' },
  { value: 'simulated', label: 'Simulated' },
];

function Completions({ id, values }: { id: string; values: string[] }): ReactNode {
  return (
    <datalist id={id}>
      {values.map((value) => (
        <option key={value} value={value} />
      ))}
    </datalist>
  );
}

const DESCRIPTIONS: Record<Kind, string> = {
  real: 'A board that runs WAMR’s app manager, or just a console to record.',
  simulated: 'A WAMR device that runs on this computer, and keeps its applets.',
};

/** Adds a device, or changes the links of the one given. */
export function DeviceDialog({ device, onClose }: { device: Device | null; onClose(): void }): ReactNode {
  const addressOf = (role: LinkRole): string => device?.links.find((link) => link.role === role)?.address ?? '';
  const [kind, setKind] = useState<Kind>('real');
  const [name, setName] = useState('');
  const [appletLink, setAppletLink] = useState(addressOf('applets'));
  const [consoleLink, setConsoleLink] = useState(addressOf('console'));
  const ports = useQuery('devices.ports', {}).data?.ports.map(({ path }) => path) ?? [];

  const save = async (): Promise<Device> => {
    if (kind === 'simulated') return api('devices.simulate', { name: name.trim(), platform: 'wamr' });
    const addresses = [appletLink, consoleLink].filter((address) => address.trim());
    if (addresses.length === 0)
      throw new DockError('bad-usage', 'The device has no link.', 'Give an applet link, a console, or both.');
    return api(device ? 'devices.link' : 'devices.add', { name: device?.name ?? name.trim(), addresses });
  };

  return (
    <FormDialog
      title={device ? `Links of ${device.name}` : 'Add a device'}
      description={DESCRIPTIONS[kind]}
      submitLabel={device ? 'Save' : 'Add device'}
      onSubmit={async () => showDevice((await save()).name)}
      onClose={onClose}
    >
      {!device && (
        <>
          <Segmented label="Kind of device" value={kind} options={KINDS} onChange={setKind} />
          <Field label="Name" value={name} onChange={setName} placeholder="bench" required autoFocus />
        </>
      )}
      {kind === 'real' && (
        <>
          <Field
            label="Applet link"
            className="mono"
            list="applet-links"
            value={appletLink}
            onChange={setAppletLink}
            placeholder="wamr+tcp://127.0.0.1:8888"
            help="Or wamr+serial://PATH?baud=N; or wamr+listen://HOST:PORT if it dials in."
          />
          <Completions
            id="applet-links"
            values={['wamr+tcp://127.0.0.1:8888', ...ports.map((path) => `wamr+serial://${path}`)]}
          />
          <Field
            label="Console"
            className="mono"
            list="console-links"
            value={consoleLink}
            onChange={setConsoleLink}
            placeholder="serial:///dev/ttyACM0"
            help="Or console+tcp://HOST:PORT. Logs and crashes come only from here."
          />
          <Completions id="console-links" values={ports.map((path) => `serial://${path}`)} />
        </>
      )}
    </FormDialog>
  );
}
