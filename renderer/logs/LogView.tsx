import { ArrowDown, ScrollText, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeGaps, linesBetween } from '../../shared/model/logs.ts';
import { plural } from '../../shared/units.ts';
import { Button } from '../components/Button.tsx';
import { Empty, Loading } from '../components/Empty.tsx';
import { ErrorNotice, Notice } from '../components/Notice.tsx';
import { type LinesProps, LogLines } from './LogLines.tsx';

function Content(props: LinesProps): ReactNode {
  const { log, isFiltered } = props;
  const { snapshot, state, error, following } = log;
  if (error) return <ErrorNotice error={error} banner />;
  if (!snapshot) return <Loading text={isFiltered ? 'Searching…' : 'Reading the log…'} />;
  if (snapshot.entries.length === 0 && isFiltered)
    return (
      <Empty
        icon={SearchX}
        title="No line matches"
        text="The whole stored log was searched. New lines that match will appear here."
      />
    );
  if (snapshot.entries.length === 0 && !state?.unfinished.length)
    return (
      <Empty
        icon={ScrollText}
        title="Nothing logged yet"
        text="What the device prints will appear here, with crashes decoded in place."
      />
    );
  const unseen = linesBetween(snapshot.scanned.end, state?.stored.end ?? []);
  return (
    <div className="log-view">
      <LogLines {...props} snapshot={snapshot} />
      {!following && (
        <div className="log-resume">
          <Button icon={ArrowDown} onClick={() => log.setFollowing(true)}>
            {unseen > 0 ? plural(unseen, 'later line') : 'Follow'}
          </Button>
        </div>
      )}
    </div>
  );
}

/** Logs, live. It follows their end until the user scrolls up. */
export function LogView(props: LinesProps): ReactNode {
  const { state, snapshot } = props.log;
  const losses = snapshot?.gaps.length ? [describeGaps(snapshot.gaps)] : [];
  return (
    <>
      {[...(state?.problems ?? []), ...losses].map(({ message, hint }) => (
        <Notice key={message} tone="warn" banner title={message} hint={hint} />
      ))}
      <Content {...props} />
    </>
  );
}
