import { cancelled } from './errors.ts';

export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(error: unknown): void;
}

export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue;
    reject = onError;
  });
  // It may be rejected before anyone waits for it.
  promise.catch(() => {});
  return { promise, resolve, reject };
}

export interface Wait {
  timeoutMs: number;
  signal?: AbortSignal | undefined;
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled();
}

/** Stops waiting when the signal aborts. The work itself goes on. */
export function cancellable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled());
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Stops waiting at the deadline, with the error that `late` makes, or when the signal aborts. */
export async function within<T>(work: Promise<T>, { timeoutMs, signal }: Wait, late: () => Error): Promise<T> {
  const deadline = deferred<never>();
  const timer = setTimeout(() => deadline.reject(late()), timeoutMs);
  try {
    return await cancellable(Promise.race([work, deadline.promise]), signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Resolves after the delay, or early when the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', wake);
  });
}

/** Tries until it gives something other than null. Null if the time runs out first. */
export async function keepTrying<T>(
  { timeoutMs, signal }: Wait,
  pauseMs: number,
  attempt: () => Promise<T | null>,
): Promise<T | null> {
  for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; await sleep(pauseMs, signal)) {
    throwIfCancelled(signal);
    const result = await attempt();
    if (result !== null) return result;
  }
  return null;
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => signal.addEventListener('abort', () => resolve(), { once: true }));
}

/** Runs tasks one after another, in the order given. A failed task does not stop the next. */
export class TaskQueue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => {});
    return result;
  }

  async idle(): Promise<void> {
    await this.last;
  }
}

export class Emitter<T = void> {
  private readonly listeners = new Set<(value: T) => void>();

  /** Returns the function that removes the listener. */
  on(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(value: T): void {
    for (const listener of this.listeners) listener(value);
  }
}

/** Calls `send` now, then at most once an interval while `source` fires, until the signal aborts. */
export async function follow(
  source: Emitter,
  intervalMs: number,
  signal: AbortSignal,
  send: () => void | Promise<void>,
): Promise<void> {
  let changed = deferred();
  const wake = (): void => changed.resolve();
  const stop = source.on(wake);
  signal.addEventListener('abort', wake);
  try {
    while (!signal.aborted) {
      changed = deferred();
      await send();
      await Promise.all([changed.promise, sleep(intervalMs, signal)]);
    }
  } finally {
    stop();
    signal.removeEventListener('abort', wake);
  }
}
