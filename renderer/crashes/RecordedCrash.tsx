import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Crash, CrashGroup, Occurrence } from '../../shared/model/crashes.ts';
import { printable } from '../../shared/text.ts';
import { dateAndTime, plural } from '../../shared/units.ts';
import { api } from '../api/api.ts';
import { navigate } from '../app/navigation.ts';
import { IconButton } from '../components/Button.tsx';
import { FormDialog } from '../components/FormDialog.tsx';
import { TraceView } from './TraceView.tsx';

interface RecordedCrashProps {
  crash: Crash;
  occurrences: Occurrence[];
  group: CrashGroup | undefined;
  onRemoved(): void;
}

export function RecordedCrash({ crash, occurrences, group, onRemoved }: RecordedCrashProps): ReactNode {
  const [removing, setRemoving] = useState(false);
  const choices = occurrences.some(({ id }) => id === crash.id) ? occurrences : [...occurrences, crash];
  return (
    <TraceView
      crash={crash}
      actions={<IconButton icon={Trash2} label="Remove these crashes" onClick={() => setRemoving(true)} />}
    >
      {group && group.count > 1 && (
        <div className="row wrap occurrences">
          <select
            aria-label="Occurrence"
            value={crash.id}
            onChange={({ target }) => navigate({ crash: Number(target.value) })}
          >
            {choices.map(({ id, time, device, version }) => (
              <option key={id} value={id}>
                {printable([dateAndTime(time), device, version].filter(Boolean).join(' · '))}
              </option>
            ))}
          </select>
          <span className="muted">
            {`${plural(group.count, 'time')} since ${dateAndTime(group.firstSeen)}, on ${plural(group.devices.length, 'device')}`}
            {group.versions.length > 1 && `, in ${plural(group.versions.length, 'version')}`}
            {group.count > occurrences.length && `. The latest ${occurrences.length} are listed.`}
          </span>
        </div>
      )}
      {removing && (
        <FormDialog
          title={`Remove ${plural(group?.count ?? 1, 'crash', 'crashes')}?`}
          description="The whole group leaves the inbox. The devices’ logs keep what was printed."
          submitLabel="Remove"
          destructive
          onSubmit={() => api('crashes.remove', { id: crash.id }).then(onRemoved)}
          onClose={() => setRemoving(false)}
        />
      )}
    </TraceView>
  );
}
