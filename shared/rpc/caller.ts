import { type Deferred, deferred } from '../async.ts';
import { cancelled, type DockError, fromErrorData } from '../errors.ts';
import type { Call, CalleeMessage, CallerMessage, CallOptions, Contract } from './contract.ts';

interface OpenCall {
  outcome: Deferred<unknown>;
  onEvent: CallOptions<never>['onEvent'];
}

/** The calling end of a connection. Its carrier feeds it with `receive`, and calls `close` when the other end is gone. */
export class Caller<Ops extends Contract<Ops>> {
  private readonly open = new Map<number, OpenCall>();
  private nextId = 1;
  private closedBy: DockError | null = null;

  constructor(private readonly send: (message: CallerMessage) => void) {}

  readonly call: Call<Ops> = async (name, input, { signal, onEvent } = {}) => {
    if (this.closedBy) throw this.closedBy;
    if (signal?.aborted) throw cancelled();
    const id = this.nextId++;
    const outcome = deferred<unknown>();
    const cancel = (): void => this.send({ type: 'cancel', id });
    this.open.set(id, { outcome, onEvent });
    signal?.addEventListener('abort', cancel);
    try {
      this.send({ type: 'call', id, name, input });
      return await outcome.promise;
    } finally {
      this.open.delete(id);
      signal?.removeEventListener('abort', cancel);
    }
  };

  receive(message: CalleeMessage): void {
    const call = this.open.get(message.id);
    if (message.type === 'error') call?.outcome.reject(fromErrorData(message.error));
    else if (message.type === 'result') call?.outcome.resolve(message.value);
    else call?.onEvent?.(message.value as never);
  }

  close(reason: DockError): void {
    this.closedBy ??= reason;
    for (const { outcome } of this.open.values()) outcome.reject(reason);
  }
}
