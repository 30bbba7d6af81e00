import { Activity, Download } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import {
  formatDeviceTime,
  formatMicroseconds,
  TIMELINE_KINDS,
  type TimelineEvent,
  type TimelineKind,
  toChromeTrace,
} from '../../shared/model/timeline.ts';
import { printable } from '../../shared/text.ts';
import { api } from '../api/api.ts';
import { downloadText } from '../api/files.ts';
import { useAction, usePolled } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { Empty } from '../components/Empty.tsx';
import { Checkbox } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { toggled } from './panel.ts';
import { TimelineLanes } from './TimelineLanes.tsx';

const EVENTS_SHOWN = 300;
const POLL_MS = 300;

function EventRow({ event, isPicked }: { event: TimelineEvent; isPicked: boolean }): ReactNode {
  const { time, applet, kind, name, detail, duration } = event;
  const row = useRef<HTMLTableRowElement>(null);
  useEffect(() => void (isPicked && row.current?.scrollIntoView({ block: 'center' })), [isPicked]);
  return (
    <tr ref={row} data-picked={isPicked}>
      <td className="muted">{formatDeviceTime(time)}</td>
      <td>{printable(applet ?? 'device')}</td>
      <td>
        <span className="kind" data-kind={kind}>
          {kind}
        </span>
      </td>
      <td className="wide">
        {printable(name)} <span className="muted">{printable(detail)}</span>
      </td>
      <td className="muted">{duration !== null && formatMicroseconds(duration)}</td>
    </tr>
  );
}

export function TimelineView({ device }: { device: string }): ReactNode {
  const [kinds, setKinds] = useState<TimelineKind[]>([...TIMELINE_KINDS]);
  const [isLive, setIsLive] = useState(true);
  const [picked, setPicked] = useState<number>();
  const { data, error } = usePolled('board.timeline', { device, kinds, limit: EVENTS_SHOWN }, isLive ? POLL_MS : null);
  const exporting = useAction();
  const save = async (): Promise<void> =>
    downloadText({ name: `${device}.trace.json`, text: toChromeTrace(await api('board.timeline', { device })) });
  const problem = error ?? exporting.error;
  return (
    <section className="column board-view" aria-label="Timeline">
      <div className="row">
        <div className="row wrap grow kinds">
          {TIMELINE_KINDS.map((kind) => (
            <button
              key={kind}
              type="button"
              className="kind"
              data-kind={kind}
              aria-pressed={kinds.includes(kind)}
              onClick={() => setKinds(toggled(kinds, kind, !kinds.includes(kind)))}
            >
              {kind}
            </button>
          ))}
        </div>
        <Checkbox label="Live" checked={isLive} onChange={setIsLive} />
        <Button
          icon={Download}
          busy={exporting.busy}
          title="For Perfetto or chrome://tracing"
          onClick={() => exporting.run(save)}
        >
          Export trace
        </Button>
      </div>
      {problem && <ErrorNotice error={problem} />}
      {data?.events.length === 0 && (
        <Empty
          icon={Activity}
          title="Nothing has happened yet"
          text="Install an applet, and its events, callbacks and host calls show here."
        />
      )}
      {data && data.events.length > 0 && (
        <>
          {data.events.length === EVENTS_SHOWN && (
            <p className="muted">{`These are the latest ${EVENTS_SHOWN} events. The exported trace has earlier ones too.`}</p>
          )}
          <TimelineLanes
            events={data.events}
            onPick={({ number }) => {
              setIsLive(false);
              setPicked(number);
            }}
          />
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls */}
          <div className="card tail" tabIndex={0}>
            <table className="event-table mono">
              <tbody>
                {data.events.map((event) => (
                  <EventRow key={event.number} event={event} isPicked={!isLive && event.number === picked} />
                ))}
              </tbody>
            </table>
          </div>
        </>
      )}
    </section>
  );
}
