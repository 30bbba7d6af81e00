import { DockError, toErrorData } from '../errors.ts';
import type { CalleeMessage, CallerMessage, Context, Contract, Handlers } from './contract.ts';

export type Dispatch = (name: string, input: unknown, context: Context<unknown>) => unknown;

export function dispatchTo<Ops extends Contract<Ops>>(handlers: Handlers<Ops>): Dispatch {
  return (name, input, context) => {
    if (Object.hasOwn(handlers, name)) return handlers[name as keyof Ops](input, context);
    throw new DockError(
      'unsupported',
      `The running wasmdock has no operation "${name}".`,
      'Another version is probably running. Close it, then try again.',
    );
  };
}

function isCallerMessage(message: unknown): message is CallerMessage {
  const { type, id, name } = Object(message);
  return Number.isSafeInteger(id) && (type === 'cancel' || (type === 'call' && typeof name === 'string'));
}

/** The answering end of a connection. */
export class Callee {
  private readonly running = new Map<number, { abort: AbortController; done: Promise<void> }>();

  constructor(
    private readonly dispatch: Dispatch,
    private readonly send: (message: CalleeMessage) => void,
  ) {}

  /** What is not a well-formed message has no id to answer to, and is dropped. */
  receive(message: unknown): void {
    if (!isCallerMessage(message)) return;
    const { id } = message;
    if (message.type === 'cancel') {
      this.running.get(id)?.abort.abort();
    } else if (!this.running.has(id)) {
      const abort = new AbortController();
      const done = this.answer(message, abort.signal).finally(() => this.running.delete(id));
      this.running.set(id, { abort, done });
    }
  }

  /** Cancels what is running, and resolves when all of it has ended. */
  async close(): Promise<void> {
    const calls = [...this.running.values()];
    for (const { abort } of calls) abort.abort();
    await Promise.all(calls.map(({ done }) => done));
  }

  private async answer({ id, name, input }: CallerMessage & { type: 'call' }, signal: AbortSignal): Promise<void> {
    const emit = (value: unknown): void => this.send({ type: 'event', id, value });
    try {
      this.send({ type: 'result', id, value: await this.dispatch(name, input, { signal, emit }) });
    } catch (error) {
      this.send({ type: 'error', id, error: toErrorData(error, name) });
    }
  }
}
