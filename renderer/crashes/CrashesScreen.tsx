import './crashes.css';
import { BugOff, ClipboardPaste } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Crash, CrashGroup, DecodedTrace } from '../../shared/model/crashes.ts';
import { culprit } from '../../shared/model/traces.ts';
import { baseName, printable } from '../../shared/text.ts';
import { dateAndTime, plural } from '../../shared/units.ts';
import { type Query, useQuery } from '../api/hooks.ts';
import { navigate, useNavigation } from '../app/navigation.ts';
import { Badge } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import { DecodeDialog, type TraceDraft } from './DecodeDialog.tsx';
import { TraceView } from './TraceView.tsx';

/** A log can hold thousands. The CLI prints them all. */
const MAX_PASTED = 100;

interface ItemProps {
  title: string;
  lines: (string | null)[];
  badge: ReactNode;
  current: boolean;
  onClick(): void;
}

function InboxItem({ title, lines, badge, current, onClick }: ItemProps): ReactNode {
  return (
    <li>
      <button type="button" className="inbox-item" aria-current={current} onClick={onClick}>
        <span className="row">
          <strong className="mono clip grow">{printable(title)}</strong>
          {badge}
        </span>
        {lines.map(
          (line) =>
            line && (
              <span key={line} className="muted clip">
                {printable(line)}
              </span>
            ),
        )}
      </button>
    </li>
  );
}

function RecordedCrash({
  query: { data: crash, error },
  groups,
}: {
  query: Query<Crash>;
  groups: CrashGroup[];
}): ReactNode {
  const group = groups.find(({ signature }) => signature === crash?.signature);
  if (error) return <ErrorNotice error={error} banner />;
  if (!crash) return <Loading text="Opening the crash…" />;
  const facts = {
    Device: crash.device,
    Request: crash.request,
    Time: dateAndTime(crash.time),
    Seen: group && group.count > 1 ? `${plural(group.count, 'time')} since ${dateAndTime(group.firstSeen)}` : null,
  };
  return <TraceView key={crash.id} applet={crash.applet} trace={crash.trace} facts={facts} printed={crash.text} />;
}

function usePastedText(onText: (draft: TraceDraft) => void): void {
  useEffect(() => {
    const onPaste = ({ target, clipboardData }: ClipboardEvent): void => {
      const text = clipboardData?.getData('text');
      if (text && !(target as Element).closest('input, textarea, [role=dialog]')) onText({ text, files: [] });
    };
    document.addEventListener('paste', onPaste);
    return () => document.removeEventListener('paste', onPaste);
  }, [onText]);
}

export function CrashesScreen({ groups }: { groups: CrashGroup[] | undefined }): ReactNode {
  const chosen = useNavigation(({ crash }) => crash);
  const [draft, setDraft] = useState<TraceDraft | null>(null);
  const [pasted, setPasted] = useState<DecodedTrace[]>([]);
  const [shown, setShown] = useState<DecodedTrace | null>(null);
  const drop = useDrop((files) => setDraft({ text: '', files }));
  usePastedText(setDraft);
  const latest = groups?.[0]?.id;
  // Once a crash is on screen it stays, however many come after it.
  useEffect(() => {
    if (chosen === null && latest !== undefined) navigate({ crash: latest });
  }, [chosen, latest]);
  const recorded = useQuery('crashes.get', chosen === null ? null : { id: chosen });

  const onDecoded = (traces: DecodedTrace[]): void => {
    setPasted([...traces, ...pasted].slice(0, MAX_PASTED));
    setShown(traces[0] ?? null);
  };

  const inbox = (all: CrashGroup[]): ReactNode => (
    <div className="crashes-body">
      <ul className="inbox" aria-label="Crash inbox">
        {pasted.map((trace, index) => (
          <InboxItem
            // biome-ignore lint/suspicious/noArrayIndexKey: the items hold no state
            key={index}
            title={culprit(trace)?.name ?? 'Trace'}
            lines={[trace.exception, trace.build?.fileName ?? null]}
            badge={<Badge>pasted</Badge>}
            current={trace === shown}
            onClick={() => setShown(trace)}
          />
        ))}
        {all.map((group) => (
          <InboxItem
            key={group.signature}
            title={group.function ?? group.applet ?? 'No stack'}
            lines={[
              group.exception,
              [group.file ? `${baseName(group.file)}:${group.line ?? '?'}` : group.applet, ...group.devices]
                .filter(Boolean)
                .join(' · '),
            ]}
            badge={group.count > 1 && <Badge tone="bad">×{group.count}</Badge>}
            current={!shown && group.signature === recorded.data?.signature}
            onClick={() => {
              setShown(null);
              navigate({ crash: group.id });
            }}
          />
        ))}
      </ul>
      <div className="crash-detail">
        {shown ? (
          <TraceView
            key={pasted.length - pasted.indexOf(shown)}
            applet={shown.build?.fileName ?? null}
            trace={shown}
            facts={{}}
          />
        ) : (
          <RecordedCrash query={recorded} groups={all} />
        )}
      </div>
    </div>
  );

  return (
    <div className="crashes" {...drop}>
      <header className="screen-header">
        <h1 className="grow">Crashes</h1>
        <Button icon={ClipboardPaste} onClick={() => setDraft({ text: '', files: [] })}>
          Decode a trace…
        </Button>
      </header>
      {!groups ? (
        <Loading text="Opening the inbox…" />
      ) : groups.length + pasted.length > 0 ? (
        inbox(groups)
      ) : (
        <Empty
          icon={BugOff}
          title="No crashes"
          text="A crash on any device’s console lands here, decoded to source lines. You can also paste a trace, or drop a log file."
        />
      )}
      {draft && <DecodeDialog draft={draft} onDecoded={onDecoded} onClose={() => setDraft(null)} />}
    </div>
  );
}
