import { Crosshair } from 'lucide-react';
import { memo, type ReactNode, useState } from 'react';
import type { LogEntry } from '../../shared/model/logs.ts';
import { hexDump, printable } from '../../shared/text.ts';
import { clockTime, dateAndTime, plural } from '../../shared/units.ts';
import { CrashCard } from '../crashes/CrashCard.tsx';
import { runsOf } from './colours.ts';

/** Laying out a screenful of whole 64 KiB lines would stall the page. */
const SHOWN_LENGTH = 1000;

export function ColouredText({ text, found }: Pick<LogEntry, 'text' | 'found'>): ReactNode {
  return runsOf(text, found).map((run, index) => {
    const Tag = run.isFound ? 'mark' : 'span';
    return (
      // biome-ignore lint/suspicious/noArrayIndexKey: the parts of one line never move
      <Tag key={index} style={run.pen}>
        {printable(run.text)}
      </Tag>
    );
  });
}

function Text({ entry: { text, found = [], hex, source, data } }: { entry: LogEntry }): ReactNode {
  const [isWhole, setWhole] = useState(false);
  const all = hex ?? text;
  const shown = isWhole ? all : all.slice(0, SHOWN_LENGTH);
  return (
    <span className="log-text">
      {/* Syslog's is not in the text. */}
      {source && !hex && !text.includes(source) && <span className="muted">{printable(source)}: </span>}
      {hex ? hexDump(shown).join('\n') : <ColouredText text={shown} found={found} />}
      {data && !hex && <span className="muted"> {printable(data)}</span>}
      {shown.length < all.length && (
        <button type="button" className="log-more" onClick={() => setWhole(true)}>
          … {plural((all.length - shown.length) / (hex ? 2 : 1), hex ? 'more byte' : 'more character')}
        </button>
      )}
    </span>
  );
}

interface LineProps {
  entry: LogEntry;
  showDevice: boolean;
  isTarget: boolean;
  onReveal: ((entry: LogEntry) => void) | undefined;
}

export const LogLine = memo(function LogLine({ entry, showDevice, isTarget, onReveal }: LineProps): ReactNode {
  const { time, deviceTime, uptime, device, kind, level, crash } = entry;
  const times = [
    dateAndTime(time),
    deviceTime && `By its own clock: ${dateAndTime(deviceTime)}`,
    uptime !== null && `Up for ${uptime} s`,
  ];
  return (
    <div className="log-line" data-kind={kind} data-level={level} data-target={isTarget || undefined}>
      <time title={times.filter(Boolean).join('\n')}>{clockTime(time)}</time>
      {showDevice && <span className="log-device clip">{device}</span>}
      {crash ? <CrashCard crash={crash} /> : <Text entry={entry} />}
      {onReveal && (
        <button
          type="button"
          className="log-reveal"
          aria-label="Show in context"
          title="Show in context"
          onClick={() => onReveal(entry)}
        >
          <Crosshair size={13} />
        </button>
      )}
    </div>
  );
});
