import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ErrorData } from '../../shared/errors.ts';
import { printable } from '../../shared/text.ts';
import type { Tone } from './Badge.tsx';

const ICONS: Record<Tone, LucideIcon> = { neutral: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

interface NoticeProps {
  tone: Tone;
  title: string;
  /** What to do next. Text between backticks is shown as code. */
  hint?: string;
  banner?: boolean;
  /** Buttons. */
  children?: ReactNode;
}

function withCode(text: string): ReactNode[] {
  // biome-ignore lint/suspicious/noArrayIndexKey: the parts of one string never move
  return text.split('`').map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part));
}

export function Notice({ tone, title, hint, banner, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} data-banner={banner} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon size={15} />
      <div className="grow">
        <p className="notice-title">{printable(title)}</p>
        {hint && <p className="muted">{withCode(printable(hint))}</p>}
      </div>
      {children}
    </div>
  );
}

export function ErrorNotice({
  error,
  ...rest
}: { error: ErrorData } & Pick<NoticeProps, 'banner' | 'children'>): ReactNode {
  return <Notice tone="bad" title={error.message} hint={error.hint} {...rest} />;
}
