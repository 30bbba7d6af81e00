import type { ReactNode } from 'react';
import { Checkbox } from './Field.tsx';

interface DevicePickerProps {
  label: string;
  names: string[];
  chosen: string[];
  onChange(chosen: string[]): void;
}

/** Chooses the devices that follow the canary in a rollout. */
export function DevicePicker({ label, names, chosen, onChange }: DevicePickerProps): ReactNode {
  if (names.length === 0) return null;
  return (
    <fieldset className="device-picker">
      <legend className="muted">{label}</legend>
      {names.length > 2 && (
        <Checkbox label="All" checked={chosen.length === names.length} onChange={(all) => onChange(all ? names : [])} />
      )}
      {names.map((name) => (
        <Checkbox
          key={name}
          label={name}
          checked={chosen.includes(name)}
          onChange={(on) => onChange(names.filter((each) => (each === name ? on : chosen.includes(each))))}
        />
      ))}
    </fieldset>
  );
}
