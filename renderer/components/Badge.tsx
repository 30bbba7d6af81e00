import type { ReactNode } from 'react';
import type { LinkStatus } from '../../shared/model/devices.ts';

export type Tone = 'neutral' | 'good' | 'warn' | 'bad';

export const STATUS_TEXT: Record<LinkStatus, string> = {
  idle: 'Not connected',
  connecting: 'Connecting…',
  online: 'Online',
  offline: 'Offline',
};

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

/** Always shown beside the status in words. */
export function StatusDot({ status }: { status: LinkStatus }): ReactNode {
  return <span className="status-dot" data-status={status} />;
}
