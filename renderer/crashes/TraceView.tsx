import { FileQuestion } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { crashFacts, crashMarkdown, type Reportable } from '../../shared/model/crash-report.ts';
import { crashHeadline } from '../../shared/model/crashes.ts';
import { culprit, machineryDepth, type StackRow, stackRows } from '../../shared/model/traces.ts';
import { printable } from '../../shared/text.ts';
import { plural } from '../../shared/units.ts';
import { navigate } from '../app/navigation.ts';
import { Button } from '../components/Button.tsx';
import { CopyButton } from '../components/CopyButton.tsx';
import { Empty } from '../components/Empty.tsx';
import { Notice } from '../components/Notice.tsx';
import { shortPlace } from './CrashCard.tsx';
import { SourceView } from './SourceView.tsx';

const MAX_ROWS = 2000;

function Stack({
  rows,
  chosen,
  onChoose,
}: {
  rows: StackRow[];
  chosen: number;
  onChoose(index: number): void;
}): ReactNode {
  const [unfolded, setUnfolded] = useState(false);
  const hidden = unfolded || machineryDepth(rows) < 2 ? 0 : machineryDepth(rows);
  return (
    <ol aria-label="Stack">
      {hidden > 0 && (
        <li>
          <button type="button" className="frame muted" onClick={() => setUnfolded(true)}>
            <span className="frame-number">…</span>
            {hidden} frames of panic machinery
          </button>
        </li>
      )}
      {rows.map(
        (row, index) =>
          index >= hidden && (
            // biome-ignore lint/suspicious/noArrayIndexKey: a stack never changes, and its rows can be alike
            <li key={index}>
              <button
                type="button"
                className="frame mono"
                aria-current={index === chosen}
                title={printable(`${row.name}\n${row.place}`)}
                onClick={() => onChoose(index)}
              >
                <span className="frame-number muted">{row.frame ?? '↳'}</span>
                <span className="frame-name">{printable(row.name)}</span>
                <span className="frame-place muted clip">
                  {shortPlace(row)}
                  {row.frame === null && ' · inlined'}
                </span>
              </button>
            </li>
          ),
      )}
    </ol>
  );
}

function Printed({ title, text, open }: { title: string; text: string | undefined; open: boolean }): ReactNode {
  if (!text) return null;
  return (
    <details open={open}>
      <summary>{title}</summary>
      <pre>{printable(text)}</pre>
    </details>
  );
}

/** A stack beside the source of the chosen frame. */
export function TraceView({
  crash,
  actions,
  children,
}: {
  crash: Reportable;
  actions?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  const { trace } = crash;
  const allRows = stackRows(trace);
  const rows = allRows.slice(0, MAX_ROWS);
  const [picked, setPicked] = useState<number>();
  const own = culprit(trace)?.location;
  const chosen =
    picked ??
    Math.max(
      0,
      rows.findIndex(({ location }) => location === own),
    );
  const location = rows[chosen]?.location;
  return (
    <>
      <header className="trace-header stack">
        <div className="row">
          <h2 className="grow">
            {printable(crashHeadline({ applet: crash.applet ?? trace.build?.fileName ?? null, trace }))}
          </h2>
          <CopyButton label="Copy as Markdown" text={() => crashMarkdown(crash)}>
            Markdown
          </CopyButton>
          <CopyButton label="Copy as JSON" text={() => JSON.stringify(crash, null, 2)}>
            JSON
          </CopyButton>
          {actions}
        </div>
        <dl className="trace-facts">
          {crashFacts(crash).map(([name, value]) => (
            <div key={name}>
              <dt className="muted">{name}</dt>
              <dd>{printable(value)}</dd>
            </div>
          ))}
        </dl>
        {children}
        {trace.warnings.map((warning) => (
          <Notice key={warning} tone="warn" title={warning} />
        ))}
        {allRows.length > rows.length && (
          <Notice
            tone="neutral"
            title={`The innermost ${plural(rows.length, 'frame')} of ${allRows.length.toLocaleString('en')} are shown.`}
            hint="Copy it as JSON to get them all."
          />
        )}
      </header>
      <div className="trace-body">
        <div className="trace-stack">
          <Stack rows={rows} chosen={chosen} onChoose={setPicked} />
          <Printed title="The log before it" text={crash.logBefore?.join('\n')} open={false} />
          <Printed title="As printed" text={crash.text} open={rows.length === 0} />
        </div>
        <section className="source" aria-label="Source">
          {trace.build && location?.file ? (
            <SourceView build={trace.build.id} file={location.file} line={location.line} column={location.column} />
          ) : (
            <Empty
              icon={FileQuestion}
              title="No source"
              text={location ? 'No kept build has a file for this frame.' : 'The device printed no stack.'}
            >
              {location && <Button onClick={() => navigate({ crashesTab: 'symbols' })}>Add symbols…</Button>}
            </Empty>
          )}
        </section>
      </div>
    </>
  );
}
