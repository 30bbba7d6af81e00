import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Spinner } from './Button.tsx';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  text: string;
  /** The next step. */
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, text, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon size={24} strokeWidth={1.5} className="muted" />
      <h2>{title}</h2>
      <p className="muted">{text}</p>
      {children && <div className="row wrap empty-actions">{children}</div>}
    </div>
  );
}

export function Loading({ text }: { text: string }): ReactNode {
  return (
    <div className="empty muted" role="status">
      <span className="row">
        <Spinner /> {text}
      </span>
    </div>
  );
}
