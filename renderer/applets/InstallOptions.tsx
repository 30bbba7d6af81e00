import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import { TIERS } from '../../shared/model/simulation.ts';
import { BOARD_NAMES, SIDE_TABLE_FORMATS } from '../../shared/model/wasefire.ts';
import { CAPABILITIES } from '../../shared/platforms/registry.ts';
import { nameOf, pickFiles, toFileInput } from '../api/files.ts';
import { useAction } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Checkbox, Choice, Field } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import type { InstallSettings } from './install-flow.ts';

interface FieldsProps {
  device: Device;
  settings: InstallSettings;
  change(part: InstallSettings): void;
}

const NUMBER_FIELDS = [
  { key: 'heap', label: 'Heap (bytes)', placeholder: '8192' },
  { key: 'timers', label: 'Timers', placeholder: '20' },
  { key: 'watchdogMs', label: 'Watchdog (ms)', placeholder: 'default' },
] as const;

/** The options that the device's platform takes. */
function PlatformFields({ device, settings, change }: FieldsProps): ReactNode {
  const offered = device.platform ? CAPABILITIES[device.platform].installSettings : [];
  return (
    <>
      {NUMBER_FIELDS.filter(({ key }) => offered.includes(key)).map(({ key, ...field }) => (
        <Field
          key={key}
          {...field}
          type="number"
          min={0}
          value={settings[key] ?? ''}
          onChange={(text) => change({ [key]: text ? Number(text) : undefined })}
        />
      ))}
      {offered.includes('version') && (
        <Field
          label="Version (hex)"
          value={settings.version ?? ''}
          placeholder="none"
          onChange={(version) => change({ version: version || undefined })}
        />
      )}
      {offered.includes('board') && !device.board && (
        <Choice
          label="Check against board"
          unset="not known"
          values={BOARD_NAMES}
          value={settings.board}
          onChange={(board) => change({ board })}
        />
      )}
      {offered.includes('sideTable') && (
        <Choice
          label="Side table"
          unset="as the device needs"
          values={SIDE_TABLE_FORMATS}
          value={settings.sideTable}
          onChange={(sideTable) => change({ sideTable })}
        />
      )}
      {offered.includes('dryRun') && (
        <Checkbox
          label="Dry run: write nothing"
          checked={settings.dryRun ?? false}
          onChange={(on) => change({ dryRun: on || undefined })}
        />
      )}
    </>
  );
}

export function InstallOptions(props: FieldsProps): ReactNode {
  const { device, settings, change } = props;
  const picking = useAction();
  const pickSymbols = async (): Promise<void> => {
    const [file] = await pickFiles(false);
    if (file) change({ symbols: await toFileInput(file) });
  };
  const count = Object.values(settings).filter((value) => value !== undefined).length;
  return (
    <details className="install-options">
      <summary>Install options{count > 0 && ` (${count} set)`}</summary>
      <div className="install-options-fields">
        <Field
          label="Applet name"
          value={settings.name ?? ''}
          placeholder="from the file"
          onChange={(name) => change({ name: name || undefined })}
        />
        {device.simulated && (
          <Choice
            label="Running mode"
            unset="the device’s"
            values={TIERS}
            value={settings.tier}
            onChange={(tier) => change({ tier })}
          />
        )}
        <PlatformFields {...props} />
      </div>
      <div className="row">
        <Button onClick={() => picking.run(pickSymbols)}>Symbols…</Button>
        <span className="muted clip">
          {settings.symbols ? nameOf(settings.symbols) : 'For a stripped or precompiled file'}
        </span>
        {settings.symbols && (
          <IconButton icon={X} label="Use no symbols file" onClick={() => change({ symbols: undefined })} />
        )}
      </div>
      {picking.error && <ErrorNotice error={picking.error} />}
    </details>
  );
}
