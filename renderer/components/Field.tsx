import { ToggleGroup } from 'radix-ui';
import { type ComponentProps, type ReactNode, useId, useState } from 'react';

interface FieldProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  label: string;
  help?: string;
  onChange(value: string): void;
}

export function Field({ label, help, onChange, ...input }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        aria-describedby={help && `${id}-help`}
        spellCheck={false}
        onChange={(event) => onChange(event.target.value)}
        {...input}
      />
      {help && (
        <p id={`${id}-help`} className="muted">
          {help}
        </p>
      )}
    </div>
  );
}

interface LinesProps {
  label: string;
  help: string;
  /** As it starts. */
  lines: readonly string[];
  onChange(lines: string[]): void;
}

/** A list that is typed, an item on each line. */
export function LinesField({ label, help, lines, onChange }: LinesProps): ReactNode {
  const id = useId();
  const [text, setText] = useState(lines.join('\n'));
  const change = (next: string): void => {
    setText(next);
    onChange(next.split('\n').flatMap((line) => line.trim() || []));
  };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <textarea
        id={id}
        className="mono"
        rows={Math.max(2, text.split('\n').length)}
        aria-describedby={`${id}-help`}
        spellCheck={false}
        value={text}
        onChange={({ target }) => change(target.value)}
      />
      <p id={`${id}-help`} className="muted">
        {help}
      </p>
    </div>
  );
}

interface ChoiceProps<Value> {
  label: string;
  values: readonly Value[];
  value: Value | undefined;
  /** What choosing none is called, if that is allowed. */
  unset?: string;
  onChange(value: Value | undefined): void;
}

export function Choice<Value extends string>({ label, values, value, unset, onChange }: ChoiceProps<Value>): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        value={value ?? ''}
        onChange={({ target }) => onChange(values.find((each) => each === target.value))}
      >
        {unset && <option value="">{unset}</option>}
        {values.map((each) => (
          <option key={each}>{each}</option>
        ))}
      </select>
    </div>
  );
}

export function Checkbox({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
}): ReactNode {
  return (
    <label className="row checkbox">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      {label}
    </label>
  );
}

interface SegmentedProps<Value> {
  label: string;
  value: Value;
  /** With an icon, the label is only a tooltip. */
  options: readonly { value: Value; label: string; icon?: ReactNode }[];
  onChange(value: NoInfer<Value>): void;
}

export function Segmented<Value extends string>({ label, value, options, onChange }: SegmentedProps<Value>): ReactNode {
  return (
    <ToggleGroup.Root
      type="single"
      className="segmented"
      aria-label={label}
      value={value}
      onValueChange={(next) => next && onChange(next as Value)}
    >
      {options.map((option) => (
        <ToggleGroup.Item
          key={option.value}
          value={option.value}
          aria-label={option.label}
          title={option.icon ? option.label : undefined}
        >
          {option.icon ?? option.label}
        </ToggleGroup.Item>
      ))}
    </ToggleGroup.Root>
  );
}
