import type { ReactNode } from 'react';
import { toErrorData } from '../../shared/errors.ts';
import type { LogEntry } from '../../shared/model/logs.ts';
import { parseMoment } from '../../shared/moment.ts';
import { printable } from '../../shared/text.ts';
import { dateAndTime } from '../../shared/units.ts';
import { DevicePicker } from '../components/DevicePicker.tsx';
import { Field } from '../components/Field.tsx';

/** A time is read as it is typed, so that `10m` does not move on while the page is open. */
export interface TypedTime {
  text: string;
  /** Null while the text is empty or is not a time. */
  time: number | null;
  problem?: string;
}

export const NO_TIME: TypedTime = { text: '', time: null };

export interface ExtraFilters {
  source: string;
  since: TypedTime;
  until: TypedTime;
}

interface FiltersProps {
  extraFilters: ExtraFilters;
  /** Those in the page, whose sources are offered. */
  entries: readonly LogEntry[];
  others: string[];
  merged: string[];
  onExtraFilters(extraFilters: ExtraFilters): void;
  onMerged(merged: string[]): void;
}

const MAX_SOURCES = 100;

function readTime(text: string): TypedTime {
  try {
    return { text, time: text.trim() ? parseMoment(text, Date.now()) : null };
  } catch (error) {
    const { message, hint } = toErrorData(error);
    return { text, time: null, problem: `${message} ${hint}` };
  }
}

interface TimeFieldProps {
  label: string;
  placeholder: string;
  typed: TypedTime;
  onChange(typed: TypedTime): void;
}

/** Under it stands the time that it was taken for, or why it does not filter. */
function TimeField({ typed, onChange, ...rest }: TimeFieldProps): ReactNode {
  const help = typed.time === null ? typed.problem : dateAndTime(new Date(typed.time).toJSON());
  return (
    <Field
      {...rest}
      {...(help && { help })}
      aria-invalid={typed.problem !== undefined}
      value={typed.text}
      onChange={(text) => onChange(readTime(text))}
    />
  );
}

export function LogFilters({
  extraFilters,
  entries,
  others,
  merged,
  onExtraFilters,
  onMerged,
}: FiltersProps): ReactNode {
  const sources = [...new Set(entries.flatMap(({ source }) => source ?? []))].sort().slice(0, MAX_SOURCES);
  return (
    <section className="log-filters row wrap" aria-label="Filters">
      <Field
        label="Source"
        list="log-sources"
        placeholder="Module, tag or host"
        value={extraFilters.source}
        onChange={(source) => onExtraFilters({ ...extraFilters, source })}
      />
      <datalist id="log-sources">
        {sources.map((source) => (
          <option key={source} value={printable(source)} />
        ))}
      </datalist>
      <TimeField
        label="From"
        placeholder="14:30, yesterday, 10m"
        typed={extraFilters.since}
        onChange={(since) => onExtraFilters({ ...extraFilters, since })}
      />
      <TimeField
        label="Until"
        placeholder="2026-03-01 14:30"
        typed={extraFilters.until}
        onChange={(until) => onExtraFilters({ ...extraFilters, until })}
      />
      <DevicePicker label="Merge by time with" names={others} chosen={merged} onChange={onMerged} />
    </section>
  );
}
