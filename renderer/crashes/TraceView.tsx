import { Check, Copy, FileQuestion } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { crashHeadline, type DecodedTrace } from '../../shared/model/crashes.ts';
import { culprit, formatStack, stackRows } from '../../shared/model/traces.ts';
import { printable } from '../../shared/text.ts';
import { Button } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { Notice } from '../components/Notice.tsx';
import { shortPlace } from './CrashCard.tsx';
import { SourceView } from './SourceView.tsx';

const MAX_ROWS = 2000;

interface TraceViewProps {
  applet: string | null;
  trace: DecodedTrace;
  /** Those that are null are left out. */
  facts: Record<string, string | null>;
  /** The trace as the device printed it. */
  printed?: string;
}

/** A stack beside the source of the chosen frame. */
export function TraceView({ applet, trace, facts, printed }: TraceViewProps): ReactNode {
  const rows = stackRows(trace).slice(0, MAX_ROWS);
  const [chosen, setChosen] = useState(
    Math.max(
      0,
      rows.findIndex(({ location }) => location === culprit(trace)?.location),
    ),
  );
  const [copied, setCopied] = useState(false);
  const headline = printable(crashHeadline({ applet, trace }));
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText([headline, ...formatStack(trace)].join('\n')).then(() => setCopied(true));
  const location = rows[chosen]?.location;
  return (
    <>
      <header className="trace-header stack">
        <div className="row">
          <h2 className="grow">{headline}</h2>
          <Button icon={copied ? Check : Copy} onClick={copy} onBlur={() => setCopied(false)}>
            {copied ? 'Copied' : 'Copy'}
          </Button>
        </div>
        <dl className="trace-facts">
          {Object.entries({ ...facts, Build: trace.build?.fileName }).map(
            ([name, value]) =>
              value && (
                <div key={name}>
                  <dt className="muted">{name}</dt>
                  <dd>{printable(value)}</dd>
                </div>
              ),
          )}
        </dl>
        {trace.warnings.map((warning) => (
          <Notice key={warning} tone="warn" title={warning} />
        ))}
      </header>
      <div className="trace-body">
        <div className="trace-stack">
          <ol aria-label="Stack">
            {rows.map((row, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: a stack never changes, and its rows can be alike
              <li key={index}>
                <button
                  type="button"
                  className="frame mono"
                  aria-current={index === chosen}
                  title={printable(`${row.name}\n${row.place}`)}
                  onClick={() => setChosen(index)}
                >
                  <span className="frame-number muted">{row.frame ?? '↳'}</span>
                  <span className="frame-name">{printable(row.name)}</span>
                  <span className="frame-place muted clip">
                    {shortPlace(row)}
                    {row.frame === null && ' · inlined'}
                  </span>
                </button>
              </li>
            ))}
          </ol>
          {printed && (
            <details open={rows.length === 0}>
              <summary>As printed</summary>
              <pre>{printable(printed)}</pre>
            </details>
          )}
        </div>
        <section className="source" aria-label="Source">
          {trace.build && location?.file ? (
            <SourceView build={trace.build.id} file={location.file} line={location.line} />
          ) : (
            <Empty
              icon={FileQuestion}
              title="No source"
              text={location ? 'No file is known for this frame.' : 'The device printed no stack.'}
            />
          )}
        </section>
      </div>
    </>
  );
}
