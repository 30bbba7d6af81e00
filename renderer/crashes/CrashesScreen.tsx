import './crashes.css';
import { BugOff, ClipboardPaste } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { CrashGroup, DecodedTrace } from '../../shared/model/crashes.ts';
import { culprit } from '../../shared/model/traces.ts';
import { baseName, printable } from '../../shared/text.ts';
import { plural } from '../../shared/units.ts';
import { kindOf } from '../api/files.ts';
import { useOnChange, useQuery } from '../api/hooks.ts';
import { navigate, useNavigation } from '../app/navigation.ts';
import { Badge } from '../components/Badge.tsx';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { Segmented } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { useDrop } from '../components/use-drop.ts';
import { DecodeDialog, type TraceDraft } from './DecodeDialog.tsx';
import { RecordedCrash } from './RecordedCrash.tsx';
import { SymbolsPanel } from './SymbolsPanel.tsx';
import { TraceView } from './TraceView.tsx';
import type { Inbox } from './use-inbox.ts';

/** A log can hold thousands. The CLI prints them all. */
const MAX_PASTED = 100;

const TABS = [
  { value: 'inbox', label: 'Inbox' },
  { value: 'symbols', label: 'Symbols' },
] as const;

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

export function CrashesScreen({ inbox }: { inbox: Inbox }): ReactNode {
  const { groups } = inbox;
  const chosen = useNavigation(({ crash }) => crash);
  const tab = useNavigation(({ crashesTab }) => crashesTab);
  const [removed, setRemoved] = useState<string>();
  const [draft, setDraft] = useState<TraceDraft | null>(null);
  const [pasted, setPasted] = useState<DecodedTrace[]>([]);
  const [unlisted, setUnlisted] = useState(0);
  const [shown, setShown] = useState<DecodedTrace | null>(null);
  const drop = useDrop(
    (files) => setDraft({ text: '', files }),
    (files) => files.some((file) => !kindOf(file)),
  );
  usePastedText(setDraft);
  // The list can be a moment behind a removal.
  const latest = groups?.find(({ id, signature }) => `${signature} ${id}` !== removed)?.id;
  // Once a crash is on screen it stays, however many come after it.
  useEffect(() => {
    if (chosen === null && latest !== undefined) navigate({ crash: latest });
  }, [chosen, latest]);
  const recorded = useQuery('crashes.get', chosen === null ? null : { id: chosen });
  useOnChange(groups, recorded.reload);
  const current = groups?.find(({ signature }) => signature === recorded.data?.crash.signature);

  const detail = (): ReactNode => {
    if (shown) return <TraceView key={pasted.length - pasted.indexOf(shown)} crash={{ trace: shown }} />;
    if (recorded.error) return <ErrorNotice error={recorded.error} banner />;
    if (!recorded.data) return latest === undefined ? null : <Loading text="Opening the crash…" />;
    const onRemoved = (): void => {
      setRemoved(`${current?.signature} ${current?.id}`);
      navigate({ crash: null });
    };
    return (
      <RecordedCrash key={recorded.data.crash.signature} {...recorded.data} group={current} onRemoved={onRemoved} />
    );
  };

  const onDecoded = (traces: DecodedTrace[]): void => {
    const all = [...traces, ...pasted];
    setPasted(all.slice(0, MAX_PASTED));
    setUnlisted(unlisted + Math.max(0, all.length - MAX_PASTED));
    setShown(traces[0] ?? null);
    navigate({ crashesTab: 'inbox' });
  };

  const list = (all: CrashGroup[]): ReactNode => (
    <div className="crashes-body">
      <ul className="inbox" aria-label="Crash inbox">
        {pasted.map((trace, index) => (
          <InboxItem
            // biome-ignore lint/suspicious/noArrayIndexKey: the items hold no state
            key={index}
            title={culprit(trace)?.name ?? 'Trace'}
            lines={[trace.message ?? trace.exception, trace.build?.fileName ?? null]}
            badge={<Badge>pasted</Badge>}
            current={trace === shown}
            onClick={() => setShown(trace)}
          />
        ))}
        {unlisted > 0 && (
          <li className="inbox-note muted">
            {`${plural(unlisted, 'more trace is', 'more traces are')} not listed. Open the file as a log to keep them all.`}
          </li>
        )}
        {all.map((group) => (
          <InboxItem
            key={group.signature}
            title={group.function ?? group.applet ?? 'No stack'}
            lines={[
              group.message ?? group.exception,
              [group.file ? `${baseName(group.file)}:${group.line ?? '?'}` : group.applet, ...group.devices]
                .filter(Boolean)
                .join(' · '),
            ]}
            badge={group.count > 1 && <Badge tone="bad">×{group.count}</Badge>}
            current={!shown && group === current}
            onClick={() => {
              setShown(null);
              navigate({ crash: group.id });
            }}
          />
        ))}
        {inbox.hasOlder && (
          <li className="inbox-note">
            <Button onClick={inbox.showOlder}>Show older crashes</Button>
          </li>
        )}
      </ul>
      <div className="crash-detail">{detail()}</div>
    </div>
  );

  return (
    <div className="crashes" {...drop}>
      <header className="screen-header">
        <h1>Crashes</h1>
        <div className="grow">
          <Segmented label="View" value={tab} options={TABS} onChange={(crashesTab) => navigate({ crashesTab })} />
        </div>
        <Button icon={ClipboardPaste} onClick={() => setDraft({ text: '', files: [] })}>
          Decode a trace…
        </Button>
      </header>
      {tab === 'symbols' ? (
        <SymbolsPanel />
      ) : !groups ? (
        !inbox.error && <Loading text="Opening the inbox…" />
      ) : groups.length + pasted.length > 0 ? (
        list(groups)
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
