import type { ReactNode } from 'react';
import { formatDeviceTime, type TimelineEvent } from '../../shared/model/timeline.ts';
import { printable } from '../../shared/text.ts';

const ROWS: Partial<Record<TimelineEvent['kind'], [top: number, height: number]>> = {
  callback: [2, 12],
  call: [15, 5],
  bus: [15, 5],
};
const MARK_ROW = [21, 7];

interface LanesProps {
  events: TimelineEvent[];
  onPick(event: TimelineEvent): void;
}

/** A lane for each applet: its callbacks on top, their host calls below, and then what happened to its events. */
export function TimelineLanes({ events, onPick }: LanesProps): ReactNode {
  const start = events[0]?.time ?? 0;
  const end = Math.max(start + 1, ...events.map(({ time, duration }) => time + (duration ?? 0)));
  const share = (time: number): number => (100 * time) / (end - start);
  const pick = (applet: string | null, at: number): void => {
    const distance = ({ time }: TimelineEvent): number => Math.abs(time - start - at * (end - start));
    const [nearest] = events.filter((event) => event.applet === applet).sort((a, b) => distance(a) - distance(b));
    if (nearest) onPick(nearest);
  };
  return (
    // The table below says the same, for those who do not see this.
    <div className="lanes" aria-hidden>
      {[...new Set(events.map(({ applet }) => applet))].sort().map((applet) => (
        <div key={applet} className="row">
          <span className="clip lane-name">{printable(applet ?? 'device')}</span>
          <svg
            className="grow"
            height={30}
            aria-hidden="true"
            onPointerDown={({ currentTarget, clientX }) => {
              const { left, width } = currentTarget.getBoundingClientRect();
              pick(applet, (clientX - left) / width);
            }}
          >
            {events
              .filter((event) => event.applet === applet)
              .map(({ number, time, duration, kind }) => {
                const [y, height] = ROWS[kind] ?? MARK_ROW;
                return (
                  <rect
                    key={number}
                    data-kind={kind}
                    x={`${share(time - start)}%`}
                    width={`${Math.max(share(duration ?? 0), 0.2)}%`}
                    y={y}
                    height={height}
                  />
                );
              })}
          </svg>
        </div>
      ))}
      <div className="row muted mono lane-scale">
        <span>{formatDeviceTime(start)} s</span>
        <span>{formatDeviceTime(end)} s</span>
      </div>
    </div>
  );
}
