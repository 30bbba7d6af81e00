import { type ReactNode, useState } from 'react';
import type { LinkRole } from '../../shared/address.ts';
import { DockError } from '../../shared/errors.ts';
import type { McubootSetup } from '../../shared/mcuboot-schema.ts';
import type { Device } from '../../shared/model/devices.ts';
import { BOARD_NAMES, DEFAULT_BOARD, LATEST_API_VERSION } from '../../shared/model/wasefire.ts';
import {
  DEFAULT_PLATFORM,
  PLATFORMS,
  SIMULATED_PLATFORMS,
  type SimulatedPlatform,
  simulatedDeviceOf,
} from '../../shared/platforms/registry.ts';
import type { Simulation } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { type DevicePrefill, showDevice } from '../app/navigation.ts';
import { Choice, Field, Segmented } from '../components/Field.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { LinkFields, type Links } from './LinkFields.tsx';
import { McubootFields } from './McubootFields.tsx';

type Kind = 'real' | SimulatedPlatform;
type BoardSettings = Pick<Simulation, 'board' | 'apiVersion'>;

const REALITIES = [
  { value: 'real', label: 'Real device' },
  { value: 'simulated', label: 'Simulated device' },
] as const;

/** A variant comes right after its platform. */
const PLATFORM_CHOICES: { value: Kind; label: string }[] = PLATFORMS.flatMap((platform) =>
  SIMULATED_PLATFORMS.filter((name) => simulatedDeviceOf(name).platform === platform),
).map((name) => ({ value: name, label: simulatedDeviceOf(name).title }));

const REAL_DESCRIPTION = 'A board that runs Wasefire or WAMR’s app manager, or just a console to record.';

function BoardFields({
  settings,
  onChange,
}: {
  settings: BoardSettings;
  onChange(settings: BoardSettings): void;
}): ReactNode {
  return (
    <>
      <Choice
        label="Board"
        values={BOARD_NAMES}
        value={settings.board}
        onChange={(board) => onChange({ ...settings, board })}
      />
      <Field
        label="API version"
        help="An older one stands in for older firmware."
        type="number"
        min={0}
        max={LATEST_API_VERSION}
        placeholder={String(LATEST_API_VERSION)}
        value={settings.apiVersion ?? ''}
        onChange={(text) => onChange({ ...settings, apiVersion: text ? Number(text) : undefined })}
      />
    </>
  );
}

interface DeviceDialogProps {
  device: Device | null;
  found: DevicePrefill | null;
  onClose(): void;
}

/** Adds a device; or, given one, saves it if it is only plugged in, and else changes its links. */
export function DeviceDialog({ device, found, onClose }: DeviceDialogProps): ReactNode {
  const addressOf = (role: LinkRole): string => device?.links.find((link) => link.role === role)?.address ?? '';
  const [kind, setKind] = useState<Kind>('real');
  const [name, setName] = useState(found?.name ?? '');
  const [links, setLinks] = useState<Links>({
    applets: addressOf('applets'),
    console: found?.console ?? addressOf('console'),
    firmware: addressOf('firmware'),
  });
  const [settings, setSettings] = useState<BoardSettings>({ board: DEFAULT_BOARD });
  const [mcuboot, setMcuboot] = useState<McubootSetup>();
  const saved = device?.saved ? device : null;
  const simulated = kind === 'real' ? null : simulatedDeviceOf(kind);
  const hasBoards = simulated?.settings.includes('board');

  const save = async (): Promise<Device> => {
    if (kind !== 'real')
      return api('devices.simulate', {
        name: name.trim(),
        platform: kind,
        ...(hasBoards && settings),
        ...(simulated?.hasMcuboot && { mcuboot }),
      });
    const addresses = [links.applets, links.console, links.firmware].filter((address) => address.trim());
    if (addresses.length === 0) throw new DockError('bad-usage', 'The device has no link.', 'Give at least one.');
    return api(saved ? 'devices.link' : 'devices.add', { name: saved?.name ?? name.trim(), addresses });
  };

  return (
    <FormDialog
      title={saved ? `Links of ${saved.name}` : 'Add a device'}
      description={simulated?.description ?? REAL_DESCRIPTION}
      submitLabel={saved ? 'Save' : 'Add device'}
      onSubmit={async () => showDevice((await save()).name)}
      onClose={onClose}
    >
      {!device && (
        <Segmented
          label="Kind of device"
          value={kind === 'real' ? kind : 'simulated'}
          options={REALITIES}
          onChange={(next) => setKind(next === 'real' ? next : DEFAULT_PLATFORM)}
        />
      )}
      {kind !== 'real' && <Segmented label="Platform" value={kind} options={PLATFORM_CHOICES} onChange={setKind} />}
      {!saved && <Field label="Name" value={name} onChange={setName} placeholder="bench" required autoFocus />}
      {kind === 'real' && <LinkFields links={links} onChange={setLinks} />}
      {hasBoards && <BoardFields settings={settings} onChange={setSettings} />}
      {simulated?.hasMcuboot && <McubootFields setup={mcuboot ?? {}} onChange={setMcuboot} />}
    </FormDialog>
  );
}
