import { X } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import type { AppletEvent } from '../../shared/model/messages.ts';
import { printable } from '../../shared/text.ts';
import { clockTime, plural } from '../../shared/units.ts';
import { useStream } from '../api/hooks.ts';
import { Button, IconButton } from '../components/Button.tsx';
import { Form } from '../components/Form.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { bodySummary } from './BodyView.tsx';
import type { AppletPanelProps } from './panel-props.ts';
import { Suggestions } from './Suggestions.tsx';

const EVENTS_SHOWN = 50;

function Subscription({ device, eventKey, onStop }: { device: string; eventKey: string; onStop(): void }): ReactNode {
  const [events, setEvents] = useState<(AppletEvent & { number: number })[] | null>(null);
  const count = useRef(0);
  const error = useStream('applets.subscribe', { device, key: eventKey }, (update) => {
    const added = update.kind === 'event' ? [{ ...update.event, number: ++count.current }] : [];
    setEvents((earlier) => [...added, ...(earlier ?? [])].slice(0, EVENTS_SHOWN));
  });
  const total = events?.[0]?.number;
  return (
    <div className="card subscription">
      <div className="row">
        <code className="clip">{printable(eventKey)}</code>
        <span className="muted grow">
          {total ? plural(total, 'event') : events ? 'Waiting for the first event' : 'Subscribing…'}
        </span>
        <IconButton icon={X} label={`Unsubscribe from ${eventKey}`} onClick={onStop} />
      </div>
      {error && <ErrorNotice error={error} />}
      {events && events.length > 0 && (
        <ol className="mono" aria-label={`Events for ${eventKey}, newest first`}>
          {events.map((event) => (
            <li key={event.number} className="row">
              <time className="muted">{clockTime(event.time)}</time>
              <span className="clip">{bodySummary(event) || '(no payload)'}</span>
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}

export function EventsPanel({ device, online, suggestions }: AppletPanelProps): ReactNode {
  const [keys, setKeys] = useState<string[]>([]);
  const [draft, setDraft] = useState('');
  const subscribe = (key: string): void => setKeys([...new Set([key, ...keys])]);
  const untried = suggestions.filter((key) => !keys.includes(key));
  return (
    <section className="stack" aria-label="Events">
      <h2 className="section-title">Events</h2>
      <Form
        className="row"
        onSubmit={() => {
          subscribe(draft.trim());
          setDraft('');
        }}
      >
        <input
          className="mono grow"
          aria-label="Event key"
          placeholder="Key that an applet publishes"
          spellCheck={false}
          value={draft}
          onChange={(event) => setDraft(event.target.value)}
        />
        <Button type="submit" disabled={!online || !draft.trim()}>
          Subscribe
        </Button>
      </Form>
      <Suggestions values={untried} onPick={subscribe} />
      {keys.map((key) => (
        <Subscription
          key={key}
          device={device}
          eventKey={key}
          onStop={() => setKeys(keys.filter((other) => other !== key))}
        />
      ))}
    </section>
  );
}
