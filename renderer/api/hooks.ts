import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Operations } from '../../shared/api.ts';
import { sleep } from '../../shared/async.ts';
import { type ErrorData, toErrorData } from '../../shared/errors.ts';
import { api } from './api.ts';

const RETRY_MS = 1000;

type Name = keyof Operations;

export interface Query<T> {
  /** Undefined until the first answer for this input. A reload keeps the old answer on screen. */
  data: T | undefined;
  error: ErrorData | null;
  reload(): void;
}

/** Calls an operation whenever its input changes. A null input calls nothing. */
export function useQuery<N extends Name>(
  name: N,
  input: Operations[N]['input'] | null,
): Query<Operations[N]['output']> {
  const key = JSON.stringify(input);
  const [attempt, setAttempt] = useState(0);
  const [answer, setAnswer] = useState<{ key: string; data?: Operations[N]['output']; error?: ErrorData }>();
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new attempt is what makes it call again
  useEffect(() => {
    if (key === 'null') return;
    const abort = new AbortController();
    const { signal } = abort;
    api(name, JSON.parse(key), { signal }).then(
      (data) => signal.aborted || setAnswer({ key, data }),
      (error) => signal.aborted || setAnswer({ key, error: toErrorData(error) }),
    );
    return () => abort.abort();
  }, [name, key, attempt]);
  const current = answer?.key === key ? answer : undefined;
  return { data: current?.data, error: current?.error ?? null, reload: () => setAttempt((count) => count + 1) };
}

/** Asks again that long after each answer. With null, it keeps the last one. */
export function usePolled<N extends Name>(
  name: N,
  input: Operations[N]['input'],
  intervalMs: number | null,
): Query<Operations[N]['output']> {
  const query = useQuery(name, input);
  const answer = query.data ?? query.error;
  const reload = useEffectEvent(query.reload);
  useEffect(() => {
    const timer = answer && intervalMs !== null ? setTimeout(() => reload(), intervalMs) : undefined;
    return () => clearTimeout(timer);
  }, [answer, intervalMs]);
  return query;
}

/** Follows a stream for as long as the component is shown, and starts it again if it fails. Returns why it is down. */
export function useStream<N extends Name>(
  name: N,
  input: Operations[N]['input'],
  onEvent: (event: Operations[N]['event']) => void,
): ErrorData | null {
  const key = JSON.stringify(input);
  const [error, setError] = useState<ErrorData | null>(null);
  const deliver = useEffectEvent((event: Operations[N]['event']) => {
    setError(null);
    onEvent(event);
  });
  useEffect(() => {
    const abort = new AbortController();
    const { signal } = abort;
    void (async () => {
      while (!signal.aborted) {
        await api(name, JSON.parse(key), { signal, onEvent: (event) => signal.aborted || deliver(event) }).catch(
          (failure) => signal.aborted || setError(toErrorData(failure)),
        );
        await sleep(RETRY_MS, signal);
      }
    })();
    return () => abort.abort();
  }, [name, key]);
  return error;
}

/** The value, once it has not changed for that long. */
export function useSettled<T>(value: T, ms: number): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), ms);
    return () => clearTimeout(timer);
  }, [value, ms]);
  return settled;
}

/** Acts whenever a value changes, but not for its first one. */
export function useOnChange(value: unknown, act: () => void): void {
  const last = useRef(value);
  const onChange = useEffectEvent(act);
  useEffect(() => {
    if (last.current !== value) onChange();
    last.current = value;
  }, [value]);
}

export interface Action {
  run(work: () => Promise<unknown>): Promise<void>;
  busy: boolean;
  error: ErrorData | null;
}

/** The state of something that the user starts. */
export function useAction(): Action {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ErrorData | null>(null);
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    setBusy(true);
    setError(null);
    await work().catch((failure) => setError(toErrorData(failure)));
    setBusy(false);
  };
  return { run, busy, error };
}
