import { type ReactNode, useDeferredValue, useMemo, useState } from 'react';
import { numericFields } from '../../shared/log-values.ts';
import type { LogEntry } from '../../shared/model/logs.ts';
import { Chart } from '../components/Chart.tsx';
import { Checkbox } from '../components/Field.tsx';

const MAX_SERIES = 5;
const MAX_OFFERED = 24;
const HEIGHT = 150;

/** Entries stay the same objects while they are in the window, so each is read once. */
const fieldsByEntry = new WeakMap<LogEntry, [string, number][]>();

function tabulate(
  entries: readonly LogEntry[],
  withDevice: boolean,
): { times: number[]; columns: Map<string, (number | null)[]> } {
  const times: number[] = [];
  const columns = new Map<string, (number | null)[]>();
  for (const entry of entries) {
    const fields = fieldsByEntry.get(entry) ?? (entry.kind === 'output' ? numericFields(entry.text) : []);
    fieldsByEntry.set(entry, fields);
    if (fields.length === 0) continue;
    // Lines that came in one read have one time, and the chart needs each later than the last.
    const row = times.push(Math.max(Date.parse(entry.time) / 1000, (times.at(-1) ?? 0) + 1e-5)) - 1;
    for (const [field, value] of fields) {
      const name = withDevice ? `${entry.device} ${field}` : field;
      if (!columns.has(name) && columns.size < MAX_OFFERED) columns.set(name, Array(entries.length).fill(null));
      const column = columns.get(name);
      if (column) column[row] = value;
    }
  }
  return { times, columns };
}

/** The numeric fields of the lines that the page holds. */
export function LogPlot({ entries, withDevice }: { entries: readonly LogEntry[]; withDevice: boolean }): ReactNode {
  const settled = useDeferredValue(entries);
  const { times, columns } = useMemo(() => tabulate(settled, withDevice), [settled, withDevice]);
  const [chosen, setChosen] = useState<string[] | null>(null);
  const names = [...columns.keys()].sort();
  const shown = chosen ?? names.slice(0, MAX_SERIES);
  const series = names
    .filter((name) => shown.includes(name))
    .map((label) => ({ label, values: columns.get(label)?.slice(0, times.length) ?? [] }));
  return (
    <section className="log-plot" aria-label="Plot">
      {names.length === 0 ? (
        <p className="muted">
          Print fields such as <code>temperature=21.5</code>, or lines of numbers, and they are plotted here.
        </p>
      ) : (
        <>
          <div className="row wrap">
            {names.map((name) => (
              <Checkbox
                key={name}
                label={name}
                checked={shown.includes(name)}
                onChange={(on) =>
                  setChosen([...shown.filter((each) => each !== name), ...(on ? [name] : [])].slice(-MAX_SERIES))
                }
              />
            ))}
          </div>
          <Chart label="Numeric fields" height={HEIGHT} times={times} isClock series={series} />
        </>
      )}
    </section>
  );
}
