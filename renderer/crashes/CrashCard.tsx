import './crash-card.css';
import { ArrowRight, Bug } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Crash, crashHeadline, heapFindingOf } from '../../shared/model/crashes.ts';
import { machineryDepth, type StackRow, stackRows } from '../../shared/model/traces.ts';
import { baseName, printable } from '../../shared/text.ts';
import { plural } from '../../shared/units.ts';
import { showCrash } from '../app/navigation.ts';

const ROWS_SHOWN = 5;

/** As in `crasher.c:19`. */
export function shortPlace({ location: { file, line }, place }: StackRow): string {
  return printable(file ? [baseName(file), line].filter(Boolean).join(':') : place);
}

/** A crash in brief, where it happened: in the log, or in place of a response. */
export function CrashCard({ crash }: { crash: Crash }): ReactNode {
  const all = stackRows(crash.trace);
  const rows = all.slice(machineryDepth(all));
  return (
    <article className="crash-card" aria-label="Crash">
      <header>
        <Bug size={14} />
        <h3 className="grow">{printable(crashHeadline(crash))}</h3>
        <button type="button" className="row" onClick={() => showCrash(crash.id)}>
          {crash.trace.build ? 'View source' : 'Details'} <ArrowRight size={13} />
        </button>
      </header>
      <ol className="mono">
        {rows.slice(0, ROWS_SHOWN).map((row, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a stack never changes, and its rows can be alike
          <li key={index}>
            <span className="clip">{printable(row.name)}</span>
            <span className="muted clip">{shortPlace(row)}</span>
          </li>
        ))}
      </ol>
      {rows.length > ROWS_SHOWN && <p className="muted">and {plural(rows.length - ROWS_SHOWN, 'more frame')}</p>}
      {crash.trace.warnings.slice(0, heapFindingOf(crash.trace) ? undefined : 1).map((warning) => (
        <p key={warning} className="muted">
          {printable(warning)}
        </p>
      ))}
    </article>
  );
}
