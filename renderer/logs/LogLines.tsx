import { useVirtualizer } from '@tanstack/react-virtual';
import { type KeyboardEvent, type ReactNode, useCallback, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { describeDropped, type LogEntry, linesBetween } from '../../shared/model/logs.ts';
import { plural } from '../../shared/units.ts';
import { ColouredText, LogLine } from './LogLine.tsx';
import type { LogSnapshot } from './log-window.ts';
import type { Log, LogPlace } from './use-log.ts';

const LINE_HEIGHT = 19;
const CRASH_HEIGHT = 130;
/** More is read when an edge of the window comes this near. */
const MARGIN_ROWS = 100;
const SLIDER_STEPS = 1000;

export interface LinesProps {
  devices: string[];
  log: Log;
  isFiltered: boolean;
  onReveal?: ((entry: LogEntry) => void) | undefined;
  /** For Select All and Copy, which cannot reach the rows that are not drawn. */
  onCopyAll?: (() => void) | undefined;
}

function keyOf({ device, line }: LogPlace): string {
  return `${line} ${device}`;
}

/** Spans the whole stored log, of which the scroll bar has only the part in the page. */
function PositionSlider({ devices, log, top }: { devices: string[]; log: Log; top: LogEntry | undefined }): ReactNode {
  const [dragged, setDragged] = useState<number | null>(null);
  const { first = [], end = [] } = log.state?.stored ?? {};
  const sizes = end.map((line, index) => line - (first[index] ?? 0));
  const own = devices.indexOf(top?.device ?? '');
  const longest = sizes.indexOf(Math.max(...sizes));
  const share = log.following ? 1 : ((top?.line ?? 0) - (first[own] ?? 0)) / (sizes[own] || 1);
  const moveTo = (step: number): void => {
    const line = (first[longest] ?? 0) + Math.floor((step / SLIDER_STEPS) * (sizes[longest] ?? 0));
    setDragged(step);
    if (step === SLIDER_STEPS) log.setFollowing(true);
    else log.jumpTo({ device: devices[longest] ?? '', line });
  };
  return (
    <input
      type="range"
      className="log-position"
      aria-label="Position in the whole log"
      title={`Position among ${plural(linesBetween(first, end), 'line')}`}
      max={SLIDER_STEPS}
      value={dragged ?? Math.round(share * SLIDER_STEPS)}
      onChange={({ target }) => moveTo(Number(target.value))}
      onPointerUp={() => setDragged(null)}
      onBlur={() => setDragged(null)}
    />
  );
}

export function LogLines({ snapshot, ...props }: LinesProps & { snapshot: LogSnapshot }): ReactNode {
  const { devices, log, isFiltered, onReveal, onCopyAll } = props;
  const { entries, scanned } = snapshot;
  const { following, setFollowing, target, extend } = log;
  const stored = log.state?.stored ?? snapshot.stored;
  const hasEarlier = linesBetween(stored.first, scanned.first) > 0;
  const hasLater = linesBetween(scanned.end, stored.end) > 0;
  const dropped = hasEarlier ? 0 : linesBetween([], stored.first);
  const scroller = useRef<HTMLDivElement>(null);
  /** The row at the top, which must stay there as pages come and go. */
  const anchor = useRef<{ key: unknown; offset: number }>(null);
  const lastTop = useRef(0);
  const [allSelected, setAllSelected] = useState(false);
  const rows = useVirtualizer({
    count: entries.length,
    getScrollElement: () => scroller.current,
    getItemKey: useCallback((index: number) => keyOf(entries[index] as LogEntry), [entries]),
    estimateSize: (index) => (entries[index]?.crash ? CRASH_HEIGHT : LINE_HEIGHT),
    paddingStart: dropped > 0 ? 34 : 6,
    overscan: 12,
  });
  // Its corrections for rows that it has just measured would be taken for the user scrolling away from the end.
  rows.shouldAdjustScrollPositionOnItemSizeChange = ({ start }) => !following && start < lastTop.current;
  const scrollTo = (top: number): void => {
    (scroller.current as HTMLElement).scrollTop = top;
    lastTop.current = (scroller.current as HTMLElement).scrollTop;
  };
  const startOf = (key: unknown): number | undefined => rows.measurementsCache.find((row) => row.key === key)?.start;

  // biome-ignore lint/correctness/useExhaustiveDependencies: only new entries move the rows
  useLayoutEffect(() => {
    const start = following ? undefined : startOf(anchor.current?.key);
    if (start !== undefined) scrollTo(start + (anchor.current?.offset ?? 0));
  }, [entries]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: it moves once for each jump
  useLayoutEffect(() => {
    if (!target) return;
    anchor.current = { key: keyOf(target), offset: -4 * LINE_HEIGHT };
    scrollTo((startOf(keyOf(target)) ?? 0) + anchor.current.offset);
  }, [target]);
  useLayoutEffect(() => {
    if (following) scrollTo(scroller.current?.scrollHeight ?? 0);
  });

  const { startIndex = 0, endIndex = 0 } = rows.range ?? {};
  const wanted = following
    ? null
    : hasEarlier && startIndex < MARGIN_ROWS
      ? 'start'
      : hasLater && endIndex > entries.length - MARGIN_ROWS
        ? 'end'
        : null;
  // biome-ignore lint/correctness/useExhaustiveDependencies: it asks again if a page was not enough
  useEffect(() => {
    // After a frame, by when the rows have been moved to their anchor.
    const timer = wanted && setTimeout(() => extend(wanted), 30);
    return () => clearTimeout(timer ?? undefined);
  }, [wanted, snapshot]);

  const onScroll = ({ scrollTop, scrollHeight, clientHeight }: HTMLElement): void => {
    const row = rows.getVirtualItemForOffset(scrollTop);
    anchor.current = row ? { key: row.key, offset: scrollTop - row.start } : null;
    // Growth leaves the view short of the end too, so only a move upwards stops it following.
    const isAtEnd = scrollHeight - scrollTop - clientHeight < LINE_HEIGHT;
    if (isAtEnd && scrollTop > lastTop.current && linesBetween(scanned.end, snapshot.stored.end) === 0)
      setFollowing(true);
    else if (!isAtEnd && scrollTop < lastTop.current) setFollowing(false);
    lastTop.current = scrollTop;
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const chord = event.ctrlKey || event.metaKey ? event.key : '';
    if (['ArrowUp', 'PageUp'].includes(event.key)) setFollowing(false);
    if (event.key === 'Home') log.jumpTo({ device: devices[0] ?? '', line: 0 });
    else if (event.key === 'End') setFollowing(true);
    else if (onCopyAll && chord === 'a') setAllSelected(true);
    else if (allSelected && chord === 'c') onCopyAll?.();
    else if (allSelected && event.key === 'Escape') setAllSelected(false);
    else return;
    event.preventDefault();
  };

  return (
    <>
      <div
        ref={scroller}
        className="log-lines mono"
        role="log"
        aria-label="Log"
        aria-live="off"
        data-selected={allSelected || undefined}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it
        tabIndex={0}
        onScroll={(event) => onScroll(event.currentTarget)}
        // In a flood, the next lines would undo a scroll before its event came.
        onWheel={({ deltaY, currentTarget }) => deltaY < 0 && currentTarget.scrollTop > 0 && setFollowing(false)}
        onKeyDown={onKeyDown}
        onPointerDown={() => setAllSelected(false)}
        onBlur={() => setAllSelected(false)}
      >
        <div className="log-rows" style={{ height: rows.getTotalSize() }}>
          {dropped > 0 && <p className="log-start muted">{describeDropped(dropped)}</p>}
          {rows.getVirtualItems().map(({ key, index, start }) => (
            <div key={key} ref={rows.measureElement} data-index={index} className="log-row" style={{ top: start }}>
              <LogLine
                entry={entries[index] as LogEntry}
                showDevice={devices.length > 1}
                isTarget={Boolean(target) && key === keyOf(target as LogPlace)}
                onReveal={isFiltered ? onReveal : undefined}
              />
            </div>
          ))}
        </div>
        {(isFiltered || (hasLater && !following) ? [] : (log.state?.unfinished ?? [])).map(({ device, text }) => (
          <div key={device} className="log-line" data-unfinished>
            <time />
            {devices.length > 1 && <span className="log-device clip">{device}</span>}
            <span className="log-text">
              <ColouredText text={text} />
            </span>
          </div>
        ))}
      </div>
      {(hasEarlier || (hasLater && !following)) && (
        <PositionSlider devices={devices} log={log} top={entries[startIndex]} />
      )}
    </>
  );
}
