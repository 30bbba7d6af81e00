const CALL = 0;
const BEAT = 1;
const LIMIT = 2;
const OVERDUE_CALL = 3;

/** A call that keeps calling the host is given this many times the watchdog's time, since it may be a delay loop. */
export const BUSY_FACTOR = 3;

/**
 * The few words that the applets' thread shares with the watchdog's. They are plain loads and stores, not atomics,
 * because they are touched on every host call, and a reading that is a moment old does no harm.
 */
export class Heartbeat {
  private readonly words: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(16)) {
    this.words = new Int32Array(buffer);
  }

  /** Numbers the calls into applets. */
  get call(): number {
    return this.words[CALL] as number;
  }

  /** Changes whenever an applet is entered or calls the host. */
  get beat(): number {
    return this.words[BEAT] as number;
  }

  /** 0 while no applet is running. */
  get limitMs(): number {
    return this.words[LIMIT] as number;
  }

  get overdue(): boolean {
    return this.words[OVERDUE_CALL] === this.call;
  }

  enter(limitMs: number): void {
    this.words[CALL] = this.call + 1;
    this.pulse();
    this.words[LIMIT] = limitMs;
  }

  pulse(): void {
    this.words[BEAT] = this.beat + 1;
  }

  leave(): void {
    this.words[LIMIT] = 0;
  }

  /** Starts the watchdog's count again, for time that was not the applet's own. */
  excuse(): void {
    this.enter(this.limitMs);
  }

  markOverdue(call: number): void {
    this.words[OVERDUE_CALL] = call;
  }
}
