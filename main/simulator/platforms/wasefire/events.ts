import { Trap } from '../../scheduler/faults.ts';
import type { Track } from '../../scheduler/timeline.ts';

/** Something that happened. `source` names its handler, as in `button 0`. */
export interface CallbackEvent {
  source: string;
  /** They follow the handler's own two words, and so decide which `cbN` runs it. */
  values: number[];
  /** Replaces `values` just before the callback, for an event that hands over a buffer or removes its handler. */
  prepare?: () => number[];
}

interface Handler {
  func: number;
  data: number;
}

const BOARD_QUEUE_LENGTH = 10;
const APPLET_QUEUE_LENGTH = 5;

/** Press and release differ, but two ticks of one timer do not. */
function holds(queue: readonly CallbackEvent[], { source, values }: CallbackEvent): boolean {
  return queue.some(
    (queued) => queued.source === source && queued.values.every((value, index) => value === values[index]),
  );
}

/** One applet's handlers, and the two queues that events pass through on their way to them. */
export class Events {
  private readonly handlers = new Map<string, Handler>();
  private boardQueue: CallbackEvent[] = [];
  private appletQueue: CallbackEvent[] = [];

  /**
   * Hardware boards merge equal events in their own queue too. See `Events::push` in
   * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
   */
  constructor(
    private readonly boardMerges: boolean,
    private readonly track: Track,
  ) {}

  get hasHandlers(): boolean {
    return this.handlers.size > 0;
  }

  get pending(): number {
    return this.appletQueue.length;
  }

  has(source: string): boolean {
    return this.handlers.has(source);
  }

  register(source: string, func: number, data: number): void {
    if (this.has(source)) throw new Trap(`${source} already has a handler`);
    this.handlers.set(source, { func, data });
  }

  /** Its queued events go with it. */
  unregister(source: string): void {
    if (!this.handlers.delete(source)) throw new Trap(`${source} has no handler`);
    this.appletQueue = this.appletQueue.filter((event) => event.source !== source);
    this.drain();
  }

  /** From a peripheral. */
  post(event: CallbackEvent): void {
    const { source } = event;
    if (source.startsWith('timer')) this.track.mark('timer', source, 'fired');
    if (this.boardMerges && holds(this.boardQueue, event)) this.track.mark('merged', source, 'in the board’s queue');
    else if (this.boardQueue.length >= BOARD_QUEUE_LENGTH)
      this.track.mark('dropped', source, 'the board’s queue is full');
    else this.boardQueue.push(event);
  }

  /** Before every import call, and when idle. */
  drain(): void {
    if (this.boardQueue.length === 0) return;
    for (const event of this.boardQueue) this.push(event);
    this.boardQueue = [];
  }

  /**
   * An event is lost if it has no handler, if an equal one is waiting, or if the queue is full. See `push` in
   * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/applet.rs
   */
  push(event: CallbackEvent): void {
    const { source } = event;
    if (!this.has(source)) this.track.mark('dropped', source, 'it has no handler');
    else if (holds(this.appletQueue, event)) this.track.mark('merged', source, 'an equal one is waiting');
    else if (this.pending >= APPLET_QUEUE_LENGTH) this.track.mark('dropped', source, 'the queue is full');
    else {
      this.appletQueue.push(event);
      this.track.mark('queued', source);
    }
  }

  /** The next callback's source and arguments. One must be pending. */
  next(): [source: string, ...values: number[]] {
    const { source, values, prepare } = this.appletQueue.shift() as CallbackEvent;
    const { func, data } = this.handlers.get(source) as Handler;
    return [source, func, data, ...(prepare?.() ?? values)];
  }
}
