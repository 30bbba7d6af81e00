const BATCH_BYTES = 32 * 1024;

/** The device's console. Text leaves in batches, since a message to another thread costs more than an event does. */
export class BoardConsole {
  /** Counts bytes. */
  written = 0;
  private pending = '';
  private atLineStart = true;

  constructor(
    private readonly send: (bytes: Uint8Array) => void,
    private readonly verbose: boolean,
  ) {}

  /** An applet's output: one character for each byte, as C has it. */
  write(bytes: string): void {
    if (!bytes) return;
    this.pending += bytes;
    this.written += bytes.length;
    this.atLineStart = bytes.endsWith('\n');
    if (this.pending.length >= BATCH_BYTES) this.flush();
  }

  /** A message of the device's own, on a line to itself. */
  line(text: string): void {
    this.write(Buffer.from(`${this.atLineStart ? '' : '\n'}${text}\n`).toString('latin1'));
  }

  /** A message that says only that all is well. */
  routine(text: string): void {
    if (this.verbose) this.line(text);
  }

  flush(): void {
    const { pending } = this;
    this.pending = '';
    // A small Buffer is a view of a shared pool, all of which would be copied to the other thread.
    if (pending) this.send(new Uint8Array(Buffer.from(pending, 'latin1')));
  }
}
