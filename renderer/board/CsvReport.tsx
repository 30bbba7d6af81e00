import { type ReactNode, useEffect, useState } from 'react';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { CsvSummary, SensorSetup } from '../../shared/schemas.ts';
import { printable } from '../../shared/text.ts';
import { plural } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { ErrorNotice, Notice } from '../components/Notice.tsx';

interface Check {
  csv: string;
  summary?: CsvSummary;
  error?: ErrorData;
}

/** Has the core read a file that was just chosen. `useQuery` would copy its megabytes at every key that is typed. */
function useCsvCheck({ source, csv }: SensorSetup): Check | null {
  const [check, setCheck] = useState<Check | null>(null);
  useEffect(() => {
    if (csv === undefined) return;
    const abort = new AbortController();
    const { signal } = abort;
    api('devices.checkCsv', { name: source, text: csv }, { signal }).then(
      (summary) => signal.aborted || setCheck({ csv, summary }),
      (error) => signal.aborted || setCheck({ csv, error: toErrorData(error) }),
    );
    return () => abort.abort();
  }, [source, csv]);
  return check?.csv === csv ? check : null;
}

export function CsvWarnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  return [...new Set(warnings)].map((warning) => <Notice key={warning} tone="warn" title={warning} />);
}

/** What the applet gets of a sensor's CSV file, and what it does not. Nothing for a sensor that follows no file. */
export function CsvReport({ sensor }: { sensor: SensorSetup }): ReactNode {
  const check = useCsvCheck(sensor);
  if (check?.error) return <ErrorNotice error={check.error} />;
  if (sensor.csv !== undefined && !check) return <p className="muted">Reading the file…</p>;
  const summary = check?.summary ?? sensor.kept;
  if (!summary) return null;
  const { columns, rows, hasTimes, warnings } = summary;
  const pace = hasTimes ? 'each at its time' : 'one for each reading';
  return (
    <>
      <p className="muted">
        {printable(`The applet gets ${columns.join(', ')} from ${plural(rows, 'row')}, ${pace}.`)}
      </p>
      <CsvWarnings warnings={warnings} />
    </>
  );
}
