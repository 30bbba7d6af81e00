import {
  cancellable,
  type Deferred,
  deferred,
  TaskQueue,
  throwIfCancelled,
  type Wait,
  within,
} from '../../../shared/async.ts';
import { DockError, messageOf } from '../../../shared/errors.ts';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import { formatDuration } from '../../../shared/units.ts';
import type { Link } from '../../transports/link.ts';
import type { Framing } from './framing.ts';

export function notWasefire(link: Link, problem: string): DockError {
  return new DockError(
    'bad-reply',
    `${link.name} does not speak Wasefire's protocol: ${problem}.`,
    'Check the address. If it is right, restart the device.',
  );
}

/** What to do if no answer comes, or `signal` says that none will: send a last message, and fail with this error. */
interface AbortOptions {
  signal: AbortSignal | undefined;
  lastMessage: Uint8Array;
  error: DockError;
}

export type Exchange = (message: Uint8Array, abort?: AbortOptions) => Promise<Uint8Array>;

/**
 * Trades one message for another, one exchange at a time.
 *
 * Messages carry no id, so a late answer would be taken for the next request's. An exchange is therefore seen through
 * even when its caller has cancelled, and one that fails closes the link.
 */
export class WasefireConnection {
  private readonly turns = new TaskQueue();
  private answer: Deferred<Uint8Array> | null = null;

  constructor(
    readonly link: Link,
    private readonly framing: Framing,
  ) {
    link.receive((bytes) => {
      try {
        for (const message of framing.push(bytes)) this.answer?.resolve(message);
      } catch (error) {
        this.answer?.reject(notWasefire(link, messageOf(error)));
        void link.close();
      }
    });
    void link.closed.then((error) => this.answer?.reject(error));
  }

  /** Gives `work` the link to itself. */
  inTurn<T>({ signal, timeoutMs }: Wait, work: (exchange: Exchange) => Promise<T>): Promise<T> {
    const turn = this.turns.run(() => {
      throwIfCancelled(signal);
      return work((message, abort) => this.exchange(message, { timeoutMs }, abort));
    });
    return cancellable(turn, signal);
  }

  private async exchange(message: Uint8Array, wait: Wait, abort?: AbortOptions): Promise<Uint8Array> {
    checkSize('The message', message.length, LIMITS.frameBytes);
    const answer = deferred<Uint8Array>();
    this.answer = answer;
    try {
      await Promise.race([this.link.write(this.framing.encode(message), wait), answer.promise]);
      return await within(answer.promise, { ...wait, signal: abort?.signal }, () => abort?.error ?? this.silence(wait));
    } catch (error) {
      if (abort) await this.link.write(this.framing.encode(abort.lastMessage), wait).catch(() => {});
      await this.link.close();
      throw error;
    } finally {
      this.answer = null;
    }
  }

  private silence({ timeoutMs }: Wait): DockError {
    return new DockError(
      'no-answer',
      `${this.link.name} did not answer within ${formatDuration(timeoutMs)}.`,
      'Close any other tool that is connected to it. An applet that loops without calling the platform also silences it.',
    );
  }
}
