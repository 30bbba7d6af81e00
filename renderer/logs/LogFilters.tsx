import type { ReactNode } from 'react';
import type { LogEntry } from '../../shared/model/logs.ts';
import { printable } from '../../shared/text.ts';
import { DevicePicker } from '../components/DevicePicker.tsx';
import { Field } from '../components/Field.tsx';

/** As they are typed. The times are local, in the form that a date field has. */
export interface Narrowing {
  source: string;
  since: string;
  until: string;
}

interface FiltersProps {
  narrowing: Narrowing;
  /** Those in the page, whose sources are offered. */
  entries: readonly LogEntry[];
  others: string[];
  merged: string[];
  onNarrowing(narrowing: Narrowing): void;
  onMerged(merged: string[]): void;
}

const MAX_SOURCES = 100;

export function LogFilters({ narrowing, entries, others, merged, onNarrowing, onMerged }: FiltersProps): ReactNode {
  const field = (key: keyof Narrowing): { value: string; onChange(value: string): void } => ({
    value: narrowing[key],
    onChange: (value) => onNarrowing({ ...narrowing, [key]: value }),
  });
  const sources = [...new Set(entries.flatMap(({ source }) => source ?? []))].sort().slice(0, MAX_SOURCES);
  return (
    <section className="log-filters row wrap" aria-label="Filters">
      <Field label="Source" list="log-sources" placeholder="Module, tag or host" {...field('source')} />
      <datalist id="log-sources">
        {sources.map((source) => (
          <option key={source} value={printable(source)} />
        ))}
      </datalist>
      <Field label="From" type="datetime-local" step={1} {...field('since')} />
      <Field label="Until" type="datetime-local" step={1} {...field('until')} />
      <DevicePicker label="Merge by time with" names={others} chosen={merged} onChange={onMerged} />
    </section>
  );
}
