import { Send } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from './Button.tsx';
import { ENCODINGS, type Encoding } from './encoding.ts';
import { Segmented } from './Field.tsx';
import { Form } from './Form.tsx';

interface ByteInputProps {
  label: string;
  encoding: Encoding;
  disabled?: boolean;
  onEncoding(encoding: Encoding): void;
  onSend(text: string): void;
  /** More controls, in front of the button. */
  children?: ReactNode;
}

/** One line of bytes, as text or hex. The up and down arrows go through what was sent before. */
export function ByteInput({ label, encoding, disabled, onEncoding, onSend, children }: ByteInputProps): ReactNode {
  const [text, setText] = useState('');
  const [history, setHistory] = useState<string[]>([]);
  const recall = (step: number): void =>
    setText(history[Math.min(history.indexOf(text) + step, history.length - 1)] ?? '');
  return (
    <Form
      className="row"
      onSubmit={() => {
        onSend(text);
        if (text) setHistory([...new Set([text, ...history])]);
        setText('');
      }}
    >
      <Segmented label={`Encoding of ${label}`} value={encoding} options={ENCODINGS} onChange={onEncoding} />
      <input
        className="mono grow"
        aria-label={label}
        placeholder={encoding === 'hex' ? '00 ff 10' : 'Sent as UTF-8'}
        spellCheck={false}
        value={text}
        onChange={(event) => setText(event.target.value)}
        onKeyDown={({ key }) => (key === 'ArrowUp' || key === 'ArrowDown') && recall(key === 'ArrowUp' ? 1 : -1)}
      />
      {children}
      <Button type="submit" variant="primary" icon={Send} disabled={disabled}>
        Send
      </Button>
    </Form>
  );
}
