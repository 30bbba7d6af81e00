import type { ReactNode } from 'react';

/** What the installed examples are known to answer to. One click takes it. */
export function Suggestions({ values, onPick }: { values: string[]; onPick(value: string): void }): ReactNode {
  if (values.length === 0) return null;
  return (
    <div className="row wrap suggestions">
      <span className="muted">Try</span>
      {values.map((value) => (
        <button key={value} type="button" className="mono" onClick={() => onPick(value)}>
          {value}
        </button>
      ))}
    </div>
  );
}
