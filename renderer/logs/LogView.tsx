import { useVirtualizer } from '@tanstack/react-virtual';
import { ArrowDown, ScrollText, SearchX } from 'lucide-react';
import { memo, type ReactNode, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { type ErrorData, hasCode, toErrorData } from '../../shared/errors.ts';
import type { LogEntry } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { printable } from '../../shared/text.ts';
import { clockTime, dateAndTime, plural } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { useStream } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { CrashCard } from '../crashes/CrashCard.tsx';
import { type LogSnapshot, LogWindow } from './log-window.ts';

const LINE_HEIGHT = 19;
const CRASH_HEIGHT = 130;

const LogLine = memo(function LogLine({ entry: { time, kind, level, text, crash } }: { entry: LogEntry }): ReactNode {
  return (
    <div className="log-line" data-kind={kind} data-level={level}>
      <time title={dateAndTime(time)}>{clockTime(time)}</time>
      {crash ? <CrashCard crash={crash} /> : <span className="log-text">{printable(text)}</span>}
    </div>
  );
});

interface LinesProps {
  snapshot: LogSnapshot;
  following: boolean;
  onFollowing(following: boolean): void;
  loadEarlier(): Promise<number>;
}

function Lines({ snapshot: { entries, scanned, first }, following, onFollowing, loadEarlier }: LinesProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const lastTop = useRef(0);
  const rows = useVirtualizer({
    count: entries.length,
    getScrollElement: () => scroller.current,
    getItemKey: (index) => entries[index]?.line ?? index,
    estimateSize: (index) => (entries[index]?.crash ? CRASH_HEIGHT : LINE_HEIGHT),
    paddingStart: scanned.first > first || first > 0 ? 44 : 6,
    paddingEnd: 8,
    overscan: 20,
  });
  useLayoutEffect(() => {
    if (!following || !scroller.current) return;
    scroller.current.scrollTop = scroller.current.scrollHeight;
    lastTop.current = scroller.current.scrollTop;
  });
  const onScroll = ({ scrollTop, scrollHeight, clientHeight }: HTMLElement): void => {
    // Growth leaves the view short of the end too, so only a move upwards stops it following.
    if (scrollHeight - scrollTop - clientHeight < LINE_HEIGHT) onFollowing(true);
    else if (scrollTop < lastTop.current) onFollowing(false);
    lastTop.current = scrollTop;
  };
  const showEarlier = async (): Promise<void> => {
    onFollowing(false);
    const added = await loadEarlier();
    requestAnimationFrame(() => rows.scrollToIndex(added, { align: 'center' }));
  };
  return (
    <div
      ref={scroller}
      className="log-lines mono"
      role="log"
      aria-label="Log"
      aria-live="off"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
      tabIndex={0}
      onScroll={(event) => onScroll(event.currentTarget)}
    >
      <div className="log-rows" style={{ height: rows.getTotalSize() }}>
        <div className="log-start muted">
          {scanned.first > first ? (
            <Button onClick={showEarlier}>Show earlier lines</Button>
          ) : (
            first > 0 && `${plural(first, 'older line')} are past the log’s limit, and were dropped.`
          )}
        </div>
        {rows.getVirtualItems().map(({ key, index, start }) => (
          <div key={key} ref={rows.measureElement} data-index={index} className="log-row" style={{ top: start }}>
            <LogLine entry={entries[index] as LogEntry} />
          </div>
        ))}
      </div>
    </div>
  );
}

/** A device's log, live. It follows the end until the user scrolls up. The filter searches the whole stored log. */
export function LogView({ device, filter: { text, level } }: { device: string; filter: LogFilter }): ReactNode {
  const [logWindow, setLogWindow] = useState<LogWindow>();
  const [snapshot, setSnapshot] = useState<LogSnapshot>();
  const [error, setError] = useState<ErrorData | null>(null);
  const [end, setEnd] = useState<number>();
  const [following, setFollowing] = useState(true);
  useStream('logs.watch', { device }, (range) => setEnd(range.end));

  useEffect(() => {
    const abort = new AbortController();
    const { signal } = abort;
    const show = (next: LogSnapshot): void => {
      if (signal.aborted) return;
      setSnapshot(next);
      setError(null);
    };
    setLogWindow(
      new LogWindow((query) => api('logs.read', { device, filter: { text, level }, ...query }, { signal }), show),
    );
    setFollowing(true);
    return () => abort.abort();
  }, [device, text, level]);

  useEffect(() => {
    if (!following || end === undefined) return;
    logWindow?.catchUp().catch((failure) => hasCode(failure, 'cancelled') || setError(toErrorData(failure)));
  }, [logWindow, following, end]);

  if (error) return <ErrorNotice error={error} banner />;
  if (!snapshot || !logWindow) return <Loading text="Reading the log…" />;
  if (snapshot.entries.length === 0) {
    return text || level ? (
      <Empty
        icon={SearchX}
        title="No line matches"
        text="The whole stored log was searched. New lines that match will appear here."
      />
    ) : (
      <Empty
        icon={ScrollText}
        title="Nothing logged yet"
        text="What the device prints will appear here, with crashes decoded in place."
      />
    );
  }
  const unseen = (end ?? 0) - snapshot.scanned.end;
  return (
    <div className="log-view">
      <Lines
        snapshot={snapshot}
        following={following}
        onFollowing={setFollowing}
        loadEarlier={() => logWindow.loadEarlier().catch(() => 0)}
      />
      {!following && (
        <div className="log-resume">
          <Button icon={ArrowDown} onClick={() => setFollowing(true)}>
            {unseen > 0 ? plural(unseen, 'new line') : 'Follow'}
          </Button>
        </div>
      )}
    </div>
  );
}
