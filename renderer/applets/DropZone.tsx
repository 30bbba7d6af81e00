import { FileUp, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { nameOf, pickFiles, toFileInput } from '../api/files.ts';
import { useAction } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Field } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import type { InstallSettings } from './install-flow.ts';

interface DropZoneProps {
  settings: InstallSettings;
  onSettings(settings: InstallSettings): void;
  onChoose(): void;
}

const NUMBER_FIELDS = [
  { key: 'heap', label: 'Heap (bytes)', placeholder: '8192' },
  { key: 'timers', label: 'Timers', placeholder: '20' },
  { key: 'watchdogMs', label: 'Watchdog (ms)', placeholder: 'default' },
] as const;

function Options({ settings, onSettings }: Omit<DropZoneProps, 'onChoose'>): ReactNode {
  const picking = useAction();
  const change = (part: InstallSettings): void => onSettings({ ...settings, ...part });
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
          placeholder="from the file’s name"
          onChange={(name) => change({ name: name || undefined })}
        />
        {NUMBER_FIELDS.map(({ key, ...field }) => (
          <Field
            key={key}
            {...field}
            type="number"
            min={0}
            value={settings[key] ?? ''}
            onChange={(text) => change({ [key]: text ? Number(text) : undefined })}
          />
        ))}
      </div>
      <div className="row">
        <Button onClick={() => picking.run(pickSymbols)}>Symbols…</Button>
        <span className="muted clip">
          {settings.symbols ? nameOf(settings.symbols) : 'For a stripped or .aot file'}
        </span>
        {settings.symbols && (
          <IconButton icon={X} label="Use no symbols file" onClick={() => change({ symbols: undefined })} />
        )}
      </div>
      {picking.error && <ErrorNotice error={picking.error} />}
    </details>
  );
}

export function DropZone({ onChoose, ...options }: DropZoneProps): ReactNode {
  return (
    <div className="drop-zone">
      <div className="row">
        <FileUp size={22} strokeWidth={1.5} />
        <div className="grow">
          <h2>Drop an applet here</h2>
          <p className="muted">A .wasm or .aot file</p>
        </div>
        <Button onClick={onChoose}>Choose file…</Button>
      </div>
      <Options {...options} />
    </div>
  );
}
