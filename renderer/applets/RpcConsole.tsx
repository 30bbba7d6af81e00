import { ArrowLeft, ArrowRight, Eraser } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { toHex } from '../../shared/bytes.ts';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import type { AppletResponse } from '../../shared/model/messages.ts';
import { api } from '../api/api.ts';
import { IconButton, Spinner } from '../components/Button.tsx';
import { ByteInput } from '../components/ByteInput.tsx';
import { type Encoding, showBytes, typedBytes } from '../components/encoding.ts';
import { Segmented } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { CrashCard } from '../crashes/CrashCard.tsx';
import type { AppletPanelProps } from './panel-props.ts';
import { Suggestions } from './Suggestions.tsx';

type Channel = 'applet' | 'tunnel' | 'vendor';

interface Exchange {
  id: number;
  /** Null if what was typed could not be sent. */
  requestHex: string | null;
  response?: AppletResponse;
  error?: ErrorData;
}

const EXCHANGES_KEPT = 100;

const CHANNELS: { value: Channel; label: string }[] = [
  { value: 'applet', label: 'Applet' },
  { value: 'tunnel', label: 'Tunnel' },
  { value: 'vendor', label: 'Vendor' },
];

function ask(device: string, channel: Channel, bytes: Uint8Array): Promise<AppletResponse> {
  if (channel === 'vendor') return api('platform.rpc', { device, bytes });
  return api('applets.request', { device, payload: { bytes, as: 'raw' }, tunnel: channel === 'tunnel' });
}

function ExchangeView({
  exchange: { requestHex, response, error },
  encoding,
}: {
  exchange: Exchange;
  encoding: Encoding;
}): ReactNode {
  const bytes = (hex: string): ReactNode => (
    <pre className="body-text grow">{hex ? showBytes(hex, encoding) : <span className="muted">(empty)</span>}</pre>
  );
  return (
    <li className="exchange">
      {requestHex !== null && (
        <div className="muted">
          <ArrowRight size={13} aria-label="Sent" />
          {bytes(requestHex)}
          {!response && !error && <Spinner />}
        </div>
      )}
      {response && (
        <div>
          <ArrowLeft size={13} aria-label="Answered" />
          {bytes(response.hex)}
          <span className="muted">{response.elapsedMs} ms</span>
        </div>
      )}
      {error && (error.crash ? <CrashCard crash={error.crash} /> : <ErrorNotice error={error} />)}
    </li>
  );
}

export function RpcConsole({ device, online, suggestions }: AppletPanelProps): ReactNode {
  const [channel, setChannel] = useState<Channel>('applet');
  const [encoding, setEncoding] = useState<Encoding>('text');
  const [exchanges, setExchanges] = useState<Exchange[]>([]);
  const count = useRef(0);

  const send = async (text: string, typedAs: Encoding): Promise<void> => {
    const id = ++count.current;
    const update = (part: Partial<Exchange>): void =>
      setExchanges((all) => all.map((each) => (each.id === id ? { ...each, ...part } : each)));
    setExchanges((all) => [{ id, requestHex: null }, ...all].slice(0, EXCHANGES_KEPT));
    try {
      const bytes = typedBytes(text, typedAs);
      update({ requestHex: toHex(bytes) });
      update({ response: await ask(device, channel, bytes) });
    } catch (error) {
      update({ error: toErrorData(error) });
    }
  };

  return (
    <section className="stack" aria-label="RPC console">
      <div className="row">
        <h2 className="section-title grow">RPC console</h2>
        <Segmented label="Send to" value={channel} options={CHANNELS} onChange={setChannel} />
        <IconButton
          icon={Eraser}
          label="Clear the console"
          disabled={exchanges.length === 0}
          onClick={() => setExchanges([])}
        />
      </div>
      <ByteInput
        label="Request"
        encoding={encoding}
        disabled={!online}
        onEncoding={setEncoding}
        onSend={(text) => send(text, encoding)}
      />
      <Suggestions values={channel === 'vendor' ? [] : suggestions} onPick={(text) => send(text, 'text')} />
      <ol className="card item-list" aria-label="Exchanges, newest first">
        {exchanges.map((exchange) => (
          <ExchangeView key={exchange.id} exchange={exchange} encoding={encoding} />
        ))}
        {exchanges.length === 0 && (
          <li className="muted">
            {channel === 'vendor'
              ? 'A vendor request goes to the board’s firmware, not to the applet.'
              : 'The applet’s answers appear here.'}
          </li>
        )}
      </ol>
    </section>
  );
}
