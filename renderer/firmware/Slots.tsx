import type { ReactNode } from 'react';
import { type FirmwareSlot, slotState } from '../../shared/model/firmware.ts';
import { printable } from '../../shared/text.ts';
import { Badge } from '../components/Badge.tsx';

export function Slots({ slots }: { slots: FirmwareSlot[] }): ReactNode {
  return (
    <section className="slots" aria-label="Slots">
      {slots.map((slot) => (
        <div key={slot.name} className="card slot" data-running={slot.running || undefined}>
          <div className="row">
            <h3 className="grow">{slot.name}</h3>
            {slotState(slot) && <Badge tone={slot.state ? 'warn' : 'good'}>{slotState(slot)}</Badge>}
          </div>
          <p className="mono slot-version">{printable(slot.version ?? 'No version')}</p>
          <p className="mono muted clip" title={slot.label ?? undefined}>
            {printable(slot.label ?? '')}
          </p>
        </div>
      ))}
    </section>
  );
}
