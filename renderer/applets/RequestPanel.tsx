import { Send } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import { type AppletResponse, ATTRIBUTE_TYPES, METHODS, type Method } from '../../shared/model/messages.ts';
import type { PayloadInput } from '../../shared/schemas.ts';
import { formatBytes } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { Badge } from '../components/Badge.tsx';
import { Button, Spinner } from '../components/Button.tsx';
import { typedBytes } from '../components/encoding.ts';
import { Segmented } from '../components/Field.tsx';
import { Form } from '../components/Form.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { CrashCard } from '../crashes/CrashCard.tsx';
import { BodyView } from './BodyView.tsx';
import type { AppletPanelProps } from './panel-props.ts';
import { Suggestions } from './Suggestions.tsx';

type PayloadKind = 'none' | 'json' | 'text' | 'hex';
type Outcome = 'waiting' | { response: AppletResponse } | { error: ErrorData } | null;

const PAYLOAD_KINDS: { value: PayloadKind; label: string; example: string }[] = [
  { value: 'none', label: 'No payload', example: '' },
  { value: 'json', label: 'JSON', example: '{"name": "dock", "level": {"int32": 3}}' },
  { value: 'text', label: 'Text', example: 'Sent as UTF-8' },
  { value: 'hex', label: 'Hex', example: '00 ff 10' },
];

function toPayload(kind: PayloadKind, text: string): PayloadInput | undefined {
  if (kind === 'none') return undefined;
  return { bytes: typedBytes(text, kind === 'hex' ? kind : 'text'), as: kind === 'json' ? 'json' : 'raw' };
}

function OutcomeView({ outcome, onCancel }: { outcome: Outcome; onCancel(): void }): ReactNode {
  if (outcome === null) {
    return (
      <p className="card response muted">The response appears here. If the applet crashes instead, its stack does.</p>
    );
  }
  if (outcome === 'waiting') {
    return (
      <div className="row muted" role="status">
        <Spinner /> <span className="grow">Waiting for an answer…</span>
        <Button onClick={onCancel}>Cancel</Button>
      </div>
    );
  }
  if ('error' in outcome)
    return outcome.error.crash ? <CrashCard crash={outcome.error.crash} /> : <ErrorNotice error={outcome.error} />;
  const { response } = outcome;
  return (
    <section className="card response stack" aria-label="Response">
      <div className="row">
        <Badge tone={response.ok ? 'good' : 'bad'}>{`${response.status} ${response.statusText}`}</Badge>
        <span className="muted">{`${formatBytes(response.size)} · ${response.elapsedMs} ms`}</span>
      </div>
      {response.warnings.map((warning) => (
        <Notice key={warning} tone="warn" title={warning} />
      ))}
      <BodyView body={response} />
    </section>
  );
}

export function RequestPanel({ device, online, suggestions }: AppletPanelProps): ReactNode {
  const [method, setMethod] = useState<Method>('GET');
  const [url, setUrl] = useState('');
  const [kind, setKind] = useState<PayloadKind>('none');
  const [text, setText] = useState('');
  const [outcome, setOutcome] = useState<Outcome>(null);
  const pending = useRef<AbortController>(null);

  const cancel = (): void => {
    pending.current?.abort();
    setOutcome(null);
  };
  const send = async (to: string): Promise<void> => {
    cancel();
    pending.current = new AbortController();
    const { signal } = pending.current;
    setUrl(to);
    setOutcome('waiting');
    try {
      const response = await api(
        'applets.request',
        { device, url: to, method, payload: toPayload(kind, text) },
        { signal },
      );
      if (!signal.aborted) setOutcome({ response });
    } catch (error) {
      if (!signal.aborted) setOutcome({ error: toErrorData(error) });
    }
  };

  return (
    <section className="stack" aria-label="Request">
      <h2 className="section-title">Request</h2>
      <Form className="stack" onSubmit={() => void send(url.trim())}>
        <div className="row">
          <select aria-label="Method" value={method} onChange={(event) => setMethod(event.target.value as Method)}>
            {METHODS.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
          <input
            className="mono grow"
            aria-label="URL"
            placeholder="/url"
            spellCheck={false}
            value={url}
            onChange={(event) => setUrl(event.target.value)}
          />
          <Button type="submit" variant="primary" icon={Send} disabled={!online || !url.trim()}>
            Send
          </Button>
        </div>
        <Segmented label="Kind of payload" value={kind} options={PAYLOAD_KINDS} onChange={setKind} />
        {kind !== 'none' && (
          <textarea
            className="mono"
            aria-label="Payload"
            rows={3}
            spellCheck={false}
            placeholder={PAYLOAD_KINDS.find(({ value }) => value === kind)?.example}
            value={text}
            onChange={(event) => setText(event.target.value)}
          />
        )}
        {kind === 'json' && (
          <p className="muted payload-help">A plain number is a float64. The types are {ATTRIBUTE_TYPES.join(', ')}.</p>
        )}
      </Form>
      <Suggestions values={suggestions} onPick={send} />
      <OutcomeView outcome={outcome} onCancel={cancel} />
    </section>
  );
}
