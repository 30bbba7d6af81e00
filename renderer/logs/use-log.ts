import { useEffect, useMemo, useState } from 'react';
import { type ErrorData, hasCode, toErrorData } from '../../shared/errors.ts';
import type { LogEntry, LogState } from '../../shared/model/logs.ts';
import type { LogQuery } from '../../shared/schemas.ts';
import { api } from '../api/api.ts';
import { useStream } from '../api/hooks.ts';
import { type LogSnapshot, LogWindow } from './log-window.ts';

export type LogChoice = Pick<LogQuery, 'devices' | 'filter' | 'hex'>;
export type LogPlace = Pick<LogEntry, 'device' | 'line'>;

export interface Log {
  /** Undefined until the first lines have been read for this choice. */
  snapshot: LogSnapshot | undefined;
  state: LogState | undefined;
  error: ErrorData | null;
  following: boolean;
  /** The entry that the last jump came to. It is a new object each time. */
  target: LogPlace | undefined;
  setFollowing(following: boolean): void;
  extend(side: 'start' | 'end'): void;
  jumpTo(place: LogPlace): void;
}

/** A live window on some logs. It starts at their end and follows it, or else at `start`. */
export function useLog(choice: LogChoice, start?: LogPlace): Log {
  const key = JSON.stringify([choice, start]);
  const [shown, setShown] = useState<{ key: string; snapshot?: LogSnapshot; error?: ErrorData }>();
  const [state, setState] = useState<LogState>();
  const [following, setFollowing] = useState(!start);
  const [target, setTarget] = useState<LogPlace>();
  useStream('logs.watch', { devices: choice.devices }, setState);

  const reader = useMemo(() => {
    const [query] = JSON.parse(key) as [LogChoice];
    const abort = new AbortController();
    const { signal } = abort;
    const window = new LogWindow(
      (span) => api('logs.read', { ...query, ...span }, { signal }),
      (snapshot) => signal.aborted || setShown({ key, snapshot }),
    );
    const fail = (error: unknown): void => {
      if (!signal.aborted && !hasCode(error, 'cancelled')) setShown({ key, error: toErrorData(error) });
      // A pattern that is bad or slow stays so, however the log grows.
      if (hasCode(error, 'bad-usage')) abort.abort();
    };
    const jumpTo = ({ device, line }: LogPlace): void => {
      const { devices } = query;
      setFollowing(false);
      window
        .jumpTo(() => api('logs.locate', { devices, which: Math.max(0, devices.indexOf(device)), line }, { signal }))
        .then((entry) => entry && setTarget({ ...entry }), fail);
    };
    return { abort, window, fail, jumpTo };
  }, [key]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: `start` is part of the reader's key
  useEffect(() => {
    setTarget(undefined);
    if (start) reader.jumpTo(start);
    else setFollowing(true);
    return () => reader.abort.abort();
  }, [reader]);

  const end = state?.stored.end.join();
  const hasBegun = shown?.key === key;
  useEffect(() => {
    if (following && end !== undefined && (hasBegun || !start)) reader.window.catchUp().catch(reader.fail);
  }, [reader, following, end, hasBegun, start]);

  return {
    snapshot: hasBegun ? shown.snapshot : undefined,
    error: (hasBegun && shown.error) || null,
    state,
    following,
    target,
    setFollowing,
    extend: (side) => void reader.window.extend(side).catch(reader.fail),
    jumpTo: reader.jumpTo,
  };
}
