import './logs.css';
import { Binary, ChartSpline, Check, Copy, Download, ListFilter, Regex, Search } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import { type ReactNode, useCallback, useState } from 'react';
import type { Device } from '../../shared/model/devices.ts';
import type { LogFormat, LogLevel } from '../../shared/model/logs.ts';
import type { LogFilter } from '../../shared/schemas.ts';
import { useAction, useSettled } from '../api/hooks.ts';
import { hasLog, useOthers } from '../app/devices.ts';
import { IconButton } from '../components/Button.tsx';
import { Segmented } from '../components/Field.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { type ExtraFilters, LogFilters, NO_TIME } from './LogFilters.tsx';
import { LogPlot } from './LogPlot.tsx';
import { LogView } from './LogView.tsx';
import { SendLine } from './SendLine.tsx';
import { type LogPlace, useLog } from './use-log.ts';
import { copyLog, exportLog } from './whole-log.ts';

const LEVELS: { value: LogLevel; label: string }[] = [
  { value: 'debug', label: 'All' },
  { value: 'info', label: 'Info' },
  { value: 'warn', label: 'Warnings' },
  { value: 'error', label: 'Errors' },
];

const FORMAT_NAMES: Record<LogFormat, string> = {
  text: 'Text',
  jsonl: 'JSON Lines',
  csv: 'CSV',
  values: 'Numeric fields, as CSV',
};
const TYPING_MS = 120;
const COPIED_MS = 1500;

interface FilterState extends ExtraFilters {
  text: string;
  isPattern: boolean;
  level: LogLevel;
  /** A line that is to be shown among its neighbours. */
  start?: LogPlace | undefined;
}

const EVERYTHING: FilterState = {
  text: '',
  isPattern: false,
  level: 'debug',
  source: '',
  since: NO_TIME,
  until: NO_TIME,
};

function filterOf({ text, isPattern, level, source, since, until }: FilterState): LogFilter {
  return {
    ...(text && (isPattern ? { pattern: { source: text, ignoreCase: true } } : { text })),
    ...(level !== 'debug' && { level }),
    ...(source.trim() && { source: source.trim() }),
    ...(since.time !== null && { since: since.time }),
    // To the end of that second.
    ...(until.time !== null && { until: until.time + 999 }),
  };
}

export function LogsScreen({ device }: { device: Device }): ReactNode {
  const [filterState, setFilterState] = useState(EVERYTHING);
  const [shows, setShows] = useState({ filters: false, hex: false, plot: false });
  const [chosen, setChosen] = useState<string[]>([]);
  const [copied, setCopied] = useState(false);
  const copying = useAction();
  const exporting = useAction();
  const others = useOthers(device.name, hasLog);
  const merged = chosen.filter((name) => others.includes(name));
  const settled = useSettled(filterState, TYPING_MS);
  const choice = { devices: [device.name, ...merged], filter: filterOf(settled), hex: shows.hex };
  const log = useLog(choice, settled.start);
  const entries = log.snapshot?.entries ?? [];

  const ask = (changes: Partial<FilterState>): void => setFilterState({ ...filterState, ...changes, start: undefined });
  const reveal = useCallback(
    ({ device, line }: LogPlace) => setFilterState({ ...EVERYTHING, start: { device, line } }),
    [],
  );
  const toggle = (what: keyof typeof shows): object => ({
    'aria-pressed': shows[what],
    onClick: () => setShows({ ...shows, [what]: !shows[what] }),
  });
  const copy = (): Promise<void> =>
    copying.run(async () => {
      await copyLog(choice);
      setCopied(true);
      setTimeout(() => setCopied(false), COPIED_MS);
    });
  const failure = copying.error ?? exporting.error;
  // A filter that is in force is never out of sight.
  const showsFilters =
    shows.filters ||
    Boolean(filterState.source || filterState.since.text || filterState.until.text || merged.length > 0);

  return (
    <>
      <div className="log-toolbar row">
        <div className="log-search">
          <Search size={14} />
          <input
            type="search"
            aria-label="Search the log"
            placeholder="Search the whole log"
            spellCheck={false}
            value={filterState.text}
            onChange={({ target }) => ask({ text: target.value })}
          />
        </div>
        <IconButton
          icon={Regex}
          label="Regular expression"
          aria-pressed={filterState.isPattern}
          onClick={() => ask({ isPattern: !filterState.isPattern })}
        />
        <Segmented
          label="Lowest level"
          value={filterState.level}
          options={LEVELS}
          onChange={(level) => ask({ level })}
        />
        <IconButton
          icon={ListFilter}
          label="Source, time and other devices"
          {...toggle('filters')}
          aria-pressed={showsFilters}
        />
        <span className="grow" />
        <IconButton icon={ChartSpline} label="Plot numeric fields" {...toggle('plot')} />
        <IconButton icon={Binary} label="Show as hex" {...toggle('hex')} />
        <IconButton
          icon={copied ? Check : Copy}
          label={copied ? 'Copied' : 'Copy the log'}
          busy={copying.busy}
          onClick={copy}
        />
        <DropdownMenu.Root modal={false}>
          <DropdownMenu.Trigger asChild>
            <IconButton icon={Download} label="Export the log" busy={exporting.busy} />
          </DropdownMenu.Trigger>
          <DropdownMenu.Content className="menu" align="end" sideOffset={4}>
            {Object.entries(FORMAT_NAMES).map(([format, name]) => (
              <DropdownMenu.Item
                key={format}
                onSelect={() => exporting.run(() => exportLog(choice, format as LogFormat))}
              >
                {name}
              </DropdownMenu.Item>
            ))}
          </DropdownMenu.Content>
        </DropdownMenu.Root>
      </div>
      {showsFilters && (
        <LogFilters
          extraFilters={filterState}
          entries={entries}
          others={others}
          merged={merged}
          onExtraFilters={ask}
          onMerged={setChosen}
        />
      )}
      {failure && <ErrorNotice error={failure} banner />}
      {shows.plot && <LogPlot entries={entries} withDevice={merged.length > 0} />}
      <LogView
        devices={choice.devices}
        log={log}
        isFiltered={Object.keys(choice.filter).length > 0}
        onReveal={reveal}
        onCopyAll={copy}
      />
      {device.console?.takesInput && <SendLine device={device} />}
    </>
  );
}
