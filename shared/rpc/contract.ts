/**
 * One calling convention for every boundary: IPC, WebSocket, the core's socket, worker threads and the simulator's
 * control link. An operation takes an input, may emit events, can be cancelled, and ends with a result or an error.
 */
import type { ErrorData } from '../errors.ts';

export interface Gives<Output, Event = never> {
  output: Output;
  event: Event;
}

/** Emits until it is cancelled, and then ends normally. */
export type Streams<Event> = Gives<null, Event>;

export type Contract<Ops> = { [Name in keyof Ops]: { input: unknown; output: unknown; event: unknown } };

export interface CallOptions<Event> {
  /** Asks the operation to stop. The call still settles only when it has, so its clean-up is never cut short. */
  signal?: AbortSignal | undefined;
  onEvent?: ((event: Event) => void) | undefined;
}

export type Call<Ops extends Contract<Ops>> = <Name extends keyof Ops & string>(
  name: Name,
  input: Ops[Name]['input'],
  options?: CallOptions<Ops[Name]['event']>,
) => Promise<Ops[Name]['output']>;

export interface Context<Event = never> {
  signal: AbortSignal;
  emit(event: Event): void;
}

export type Handlers<Ops extends Contract<Ops>> = {
  [Name in keyof Ops]: (
    input: Ops[Name]['input'],
    context: Context<Ops[Name]['event']>,
  ) => Ops[Name]['output'] | Promise<Ops[Name]['output']>;
};

export type CallerMessage = { type: 'call'; id: number; name: string; input: unknown } | { type: 'cancel'; id: number };

export type CalleeMessage =
  { type: 'event' | 'result'; id: number; value: unknown } | { type: 'error'; id: number; error: ErrorData };
