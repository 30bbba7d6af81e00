import { check } from '../../../protocols/wasefire/errors.ts';
import type { Events } from './events.ts';

export const RPC_SOURCE = 'rpc';

type State = { step: 'idle' | 'processing' } | { step: 'requested' | 'answered'; bytes: Uint8Array };

/**
 * The one slot through which a host's request reaches the applet, and its response comes back. See `put_request` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/applet.rs
 */
export class RpcSlot {
  private state: State = { step: 'idle' };

  constructor(private readonly events: Events) {}

  /** Replaces any earlier request or unread response. */
  putRequest(bytes: Uint8Array): void {
    check(this.events.has(RPC_SOURCE), 'World:InvalidState');
    // An applet that is still busy with the last one hears of this when it answers.
    if (this.state.step !== 'processing') this.notify();
    this.state = { step: 'requested', bytes };
  }

  takeRequest(): Uint8Array | null {
    const { state } = this;
    check(state.step !== 'processing', 'User:InvalidState');
    if (state.step !== 'requested') return null;
    this.state = { step: 'processing' };
    return state.bytes;
  }

  /** False if a newer request has come, in which case the response is dropped. */
  putResponse(bytes: Uint8Array): boolean {
    if (this.state.step === 'requested') {
      this.notify();
      return false;
    }
    check(this.state.step === 'processing', 'User:InvalidState');
    this.state = { step: 'answered', bytes };
    return true;
  }

  /** Null while it is pending. A response is given once. */
  takeResponse(): Uint8Array | null {
    const { state } = this;
    check(state.step !== 'idle', 'User:InvalidState');
    if (state.step !== 'answered') return null;
    this.state = { step: 'idle' };
    return state.bytes;
  }

  private notify(): void {
    this.events.push({ source: RPC_SOURCE, values: [] });
  }
}
