import { RotateCcw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { concatBytes, toUtf8 } from '../../shared/bytes.ts';
import type { Device } from '../../shared/model/devices.ts';
import { LINE_ENDINGS, type LineEnding } from '../../shared/model/logs.ts';
import { api } from '../api/api.ts';
import { useAction } from '../api/hooks.ts';
import { usePreferences } from '../app/preferences.ts';
import { IconButton } from '../components/Button.tsx';
import { ByteInput } from '../components/ByteInput.tsx';
import { type Encoding, typedBytes } from '../components/encoding.ts';
import { LineEndingOptions } from '../components/LineEndingOptions.tsx';
import { ErrorNotice } from '../components/Notice.tsx';

export function SendLine({ device: { name: device, console } }: { device: Device }): ReactNode {
  const [encoding, setEncoding] = useState<Encoding>('text');
  const endings = usePreferences(({ lineEndings }) => lineEndings);
  const ending = encoding === 'hex' ? 'none' : (endings.find(([name]) => name === device)?.[1] ?? 'lf');
  const action = useAction();
  const send = (text: string): Promise<void> =>
    action.run(async () =>
      api('console.send', { device, bytes: concatBytes([typedBytes(text, encoding), toUtf8(LINE_ENDINGS[ending])]) }),
    );
  const choose = (next: LineEnding): void =>
    void usePreferences.setState({ lineEndings: [[device, next], ...endings.filter(([name]) => name !== device)] });
  return (
    <div className="log-send stack">
      {action.error && <ErrorNotice error={action.error} />}
      <ByteInput label="Line to send" encoding={encoding} onEncoding={setEncoding} onSend={send}>
        <select
          aria-label="Line ending"
          value={ending}
          disabled={encoding === 'hex'}
          onChange={({ target }) => choose(target.value as LineEnding)}
        >
          <LineEndingOptions />
        </select>
        {console?.hasResetLines && (
          <IconButton
            icon={RotateCcw}
            label="Reset the board by DTR and RTS"
            onClick={() => action.run(() => api('console.reset', { device }))}
          />
        )}
      </ByteInput>
    </div>
  );
}
