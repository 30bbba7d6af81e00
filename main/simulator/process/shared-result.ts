const WAITING = 0;
const SUCCEEDED = -1;
const TEXT_BYTES = 1024;

/** How something that the main thread did for the worker went. The worker is inside an import, and so cannot take a message. */
export class SharedResult {
  /** One of the two states, or else the length of the reason why it failed. */
  private readonly state: Int32Array;
  private readonly text: Buffer;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(4 + TEXT_BYTES)) {
    this.state = new Int32Array(buffer, 0, 1);
    this.text = Buffer.from(buffer, 4);
  }

  give(failure: string | null): void {
    Atomics.store(this.state, 0, failure === null ? SUCCEEDED : this.text.write(failure || '?'));
    Atomics.notify(this.state, 0);
  }

  wait(): string | null {
    Atomics.wait(this.state, 0, WAITING);
    const state = Atomics.exchange(this.state, 0, WAITING);
    return state === SUCCEEDED ? null : this.text.toString('utf8', 0, state);
  }
}
