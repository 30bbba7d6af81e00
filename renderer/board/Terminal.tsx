import { type ReactNode, useState } from 'react';
import { fromHex, fromUtf8, NO_BYTES, spacedHex } from '../../shared/bytes.ts';
import type { PortName } from '../../shared/model/board.ts';
import { LINE_ENDINGS, type LineEnding } from '../../shared/model/logs.ts';
import { printable } from '../../shared/text.ts';
import { plural } from '../../shared/units.ts';
import { useAction } from '../api/hooks.ts';
import { ByteInput } from '../components/ByteInput.tsx';
import { type Encoding, typedBytes } from '../components/encoding.ts';
import { Segmented } from '../components/Field.tsx';
import { LineEndingOptions } from '../components/LineEndingOptions.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import type { PanelProps } from './panel.ts';

const PORT_LABELS: Record<PortName, string> = { uart: 'UART', 'usb-serial': 'USB serial', 'usb-ctap': 'CTAP' };

function shownOutput(hex: string, encoding: Encoding): string {
  if (encoding === 'hex') return spacedHex(hex);
  // A bare carriage return starts its line again, as prompts expect.
  const lines = fromUtf8(fromHex(hex) ?? NO_BYTES).split(/\r*\n/);
  return lines.map((line) => printable(line.split('\r').findLast(Boolean) ?? '')).join('\n');
}

export function Terminal({ state: { ports }, act }: PanelProps): ReactNode {
  const [chosen, setChosen] = useState<PortName>();
  const [encoding, setEncoding] = useState<Encoding>('text');
  const [ending, setEnding] = useState<LineEnding>('lf');
  const typing = useAction();
  const port = ports.find(({ name }) => name === chosen) ?? ports.find(({ written }) => written > 0) ?? ports[0];
  if (!port) return null;
  const send = async (text: string): Promise<void> => {
    const bytes = typedBytes(encoding === 'text' ? text + LINE_ENDINGS[ending] : text, encoding);
    setChosen(port.name);
    act({ type: 'send', port: port.name, bytes });
  };
  return (
    <section className="stack" aria-label="Terminal">
      <div className="row">
        <h2 className="section-title grow">Terminal</h2>
        <Segmented
          label="Port"
          value={port.name}
          options={ports.map(({ name }) => ({ value: name, label: PORT_LABELS[name] }))}
          onChange={setChosen}
        />
      </div>
      <div className="card tail terminal" role="log">
        {port.written > 0 ? (
          <pre className="body-text">{shownOutput(port.output, encoding)}</pre>
        ) : (
          <p className="muted">The applet has written nothing to this port.</p>
        )}
      </div>
      <ByteInput
        label="Input to the port"
        encoding={encoding}
        onEncoding={setEncoding}
        onSend={(text) => typing.run(() => send(text))}
      />
      <div className="row muted terminal-footer">
        <span className="grow">{port.unread > 0 && `The applet has not read ${plural(port.unread, 'byte')}.`}</span>
        <label className="row">
          Line ending
          <select
            value={ending}
            disabled={encoding === 'hex'}
            onChange={(event) => setEnding(event.target.value as LineEnding)}
          >
            <LineEndingOptions />
          </select>
        </label>
      </div>
      {typing.error && <ErrorNotice error={typing.error} />}
    </section>
  );
}
