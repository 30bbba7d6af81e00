import type { ReactNode } from 'react';
import { Checkbox } from '../components/Field.tsx';
import { type PanelProps, toggled } from './panel.ts';

export function Permissions({ state: { groups, denied }, act }: PanelProps): ReactNode {
  if (groups.length === 0) return null;
  return (
    <details aria-label="Permissions">
      <summary>Permissions{denied.length > 0 && ` (${denied.length} denied)`}</summary>
      <div className="permissions">
        {groups.map((group) => (
          <Checkbox
            key={group}
            label={group}
            checked={!denied.includes(group)}
            onChange={(allowed) => act({ type: 'deny', groups: toggled(denied, group, !allowed) })}
          />
        ))}
      </div>
      <p className="muted">A denied call returns World:NotImplemented, as on a board that lacks it.</p>
    </details>
  );
}
