import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import { CUT_OUTPUT_ADVICE, looksCut, type ShellResult } from '../../shared/model/smp.ts';
import { printable } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { Badge } from '../components/Badge.tsx';
import { Button, Spinner } from '../components/Button.tsx';
import { Field } from '../components/Field.tsx';
import { Form } from '../components/Form.tsx';
import { ErrorNotice } from '../components/Notice.tsx';

const RUNS_KEPT = 5;
const HISTORY_STEPS: Partial<Record<string, number>> = { ArrowUp: 1, ArrowDown: -1 };

interface Run {
  id: number;
  line: string;
  result?: ShellResult;
  error?: ErrorData;
}

function RunView({ run: { line, result, error } }: { run: Run }): ReactNode {
  return (
    <li>
      <div className="row">
        <code className="grow clip">{`$ ${printable(line)}`}</code>
        {!result && !error && <Spinner />}
        {result && <Badge tone={result.status === 0 ? 'good' : 'bad'}>{`status ${result.status}`}</Badge>}
      </div>
      {result?.output && <pre className="mono muted body-text smp-shell-output">{printable(result.output)}</pre>}
      {result && looksCut(result) && <p className="muted">{CUT_OUTPUT_ADVICE}</p>}
      {error && <ErrorNotice error={error} />}
    </li>
  );
}

export function SmpShell({ device }: { device: string }): ReactNode {
  const [line, setLine] = useState('');
  const [runs, setRuns] = useState<Run[]>([]);
  /** Which earlier command is in the field, counted from the newest. */
  const recalled = useRef(-1);
  const count = useRef(0);

  const run = async (): Promise<void> => {
    const id = ++count.current;
    setRuns((all) => [{ id, line }, ...all]);
    setLine('');
    recalled.current = -1;
    const outcome = await api('smp.shell', { device, line }).then(
      (result) => ({ result }),
      (error) => ({ error: toErrorData(error) }),
    );
    setRuns((all) => all.map((each) => (each.id === id ? { ...each, ...outcome } : each)));
  };

  const recall = (event: KeyboardEvent): void => {
    const step = HISTORY_STEPS[event.key];
    if (!step || runs.length === 0) return;
    event.preventDefault();
    recalled.current = Math.min(Math.max(recalled.current + step, -1), runs.length - 1);
    setLine(runs[recalled.current]?.line ?? '');
  };

  return (
    <section className="stack" aria-label="Shell">
      <h2 className="section-title">Shell</h2>
      <Form
        className="row smp-inline-form"
        onSubmit={() => {
          if (line.trim()) void run();
        }}
      >
        <Field
          label="Command"
          placeholder="kernel uptime"
          autoComplete="off"
          value={line}
          onChange={setLine}
          onKeyDown={recall}
        />
        <Button type="submit">Run</Button>
      </Form>
      <ol className="card item-list" aria-label="Commands, newest first" aria-live="polite">
        {runs.slice(0, RUNS_KEPT).map((each) => (
          <RunView key={each.id} run={each} />
        ))}
        {runs.length === 0 && (
          <li className="muted">
            Output appears here. <code>help</code> lists the commands.
          </li>
        )}
      </ol>
    </section>
  );
}
