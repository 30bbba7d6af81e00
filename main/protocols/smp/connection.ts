import {
  cancellable,
  deferred,
  Emitter,
  sleep,
  TaskQueue,
  throwIfCancelled,
  type Wait,
  within,
} from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { formatDuration } from '../../../shared/units.ts';
import type { Link, Receiver } from '../../transports/link.ts';
import { wireTimeMs } from '../../transports/wire-time.ts';
import { Rc, refusalIn, SmpRefusal } from './errors.ts';
import { consoleFraming, datagramFraming, type Framing, rawFraming } from './framing.ts';
import { type Body, COMMANDS, type Command, decodePacket, encodePacket, Op, type Packet } from './packet.ts';
import type { Decoded } from './serial-framing.ts';

/** A request or its reply may be lost with no sign, so it is followed up after this long, and then less and less. */
const FIRST_FOLLOW_UP_MS = 1000;
/**
 * Probes wait in a device's buffers while it erases, and a UART's server may fault when they run out. At this rate a
 * 40 s erase gets two. See `mcumgr_serial_process_frag` in
 * https://github.com/zephyrproject-rtos/zephyr/blob/03de8aa288b7/subsys/mgmt/mcumgr/transport/src/serial_util.c
 */
const STREAM_PROBE_BACKOFF = 4;
const USUAL_BACKOFF = 2;
export const USUAL_ERASE_MS = 1000;
/** A socket, or a port that is an adapter's, may lead to a line this slow, whatever the address says. */
const SLOWEST_BAUD = 9600;
/** The most that a reply which is still arriving adds to a deadline. */
const MAX_REPLY_MS = 30_000;
/** A reply whose bytes stop for this long is over. */
const REPLY_GAP_MS = 500;

export interface CallOptions extends Wait {
  /** For a request that must not be repeated while the device may still be working on it. */
  once?: boolean;
}

export interface AttemptOptions extends Wait {
  /** How long the device is likely to work on it. */
  workMs: number;
}

export interface StreamOptions {
  isRaw?: boolean;
  /** Where the address gives it. */
  baud?: number | undefined;
}

/** What is sent when a reply is late: nothing, the request again, or a small request that shows whether it is lost. */
type FollowUp = 'nothing' | 'copy' | 'probe';

function answers(reply: Packet, request: Packet): boolean {
  const isSameCommand = reply.op === request.op + 1 && reply.group === request.group && reply.id === request.id;
  return isSameCommand && reply.sequence === request.sequence;
}

/** One request at a time, over datagrams or over a stream that may also carry a log. */
export class SmpConnection {
  readonly framing: Framing;
  /** For a device whose line buffers are shorter than the usual 128 bytes. */
  usesShortLines = false;
  protected readonly logged = new Emitter<Uint8Array>();
  private readonly replies = new Emitter<Packet>();
  private readonly ended = new Emitter<DockError>();
  private readonly turns = new TaskQueue();
  private readonly baud: number | undefined;
  private version = 2;
  private sequence = Math.floor(Math.random() * 256);
  /** All that has come and was not log text, and when the last of it came. */
  private replyBytes = 0;
  private heardAt = 0;
  /** Until then, the device may hold half of a request that it has not answered. */
  private resyncedAt = 0;

  /** With `onLog`, the link is a stream. */
  constructor(
    readonly link: Link,
    private readonly onLog: Receiver | null,
    { isRaw = false, baud }: StreamOptions = {},
  ) {
    const streamFraming = isRaw ? rawFraming : consoleFraming;
    this.framing = onLog ? streamFraming() : datagramFraming();
    this.baud = baud;
    link.receive((bytes) => {
      const decoded = this.framing.decode(bytes);
      if (bytes.length > decoded.log.length) {
        this.replyBytes += bytes.length - decoded.log.length;
        this.heardAt = performance.now();
      }
      return this.deliver(decoded);
    });
    void link.closed.then((error) => this.ended.emit(error));
  }

  get isConsole(): boolean {
    return this.onLog !== null;
  }

  close(): Promise<void> {
    return this.link.close();
  }

  /** For the console that shares the port: the bytes go between requests. */
  sendText(bytes: Uint8Array, wait: Wait): Promise<void> {
    return this.inTurn(wait, () => this.link.write(bytes, wait));
  }

  /** Throws `SmpRefusal` for an error reply. */
  async call(op: keyof typeof Op, command: Command, body: Body, wait: CallOptions): Promise<Body> {
    const options = { ...wait, workMs: 0 };
    const followUp = wait.once ? 'nothing' : 'copy';
    // Each copy of an erase would take as long again, so one is sent only if the first is known to be lost.
    const erased =
      command === 'erase' && !wait.once ? await this.attempt(command, body, { ...wait, workMs: USUAL_ERASE_MS }) : null;
    const reply = erased ?? ((await this.request(op, command, body, options, followUp)) as Body);
    const refusal = refusalIn(command, reply);
    if (refusal) throw refusal;
    return reply;
  }

  /** Any command may be compiled out. */
  optional(command: Command, body: Body, wait: Wait): Promise<Body> {
    return this.call('read', command, body, wait).catch((error) =>
      error instanceof SmpRefusal ? {} : Promise.reject(error),
    );
  }

  /**
   * Sends a write once, and gives its reply, even a refusal. A device answers in order, so if it answers a later request
   * first, this one or its reply is lost, and the result is null. A slow line or a long erase is never taken for a loss.
   */
  attempt(command: Command, body: Body, wait: AttemptOptions): Promise<Body | null> {
    return this.request('write', command, body, wait, 'probe');
  }

  private inTurn<T>(wait: Wait, task: () => Promise<T>): Promise<T> {
    return cancellable(this.turns.run(task), wait.signal);
  }

  private deliver({ packets, log }: Decoded): void | Promise<void> {
    for (const packet of packets.map(decodePacket)) if (packet) this.replies.emit(packet);
    if (log.length === 0) return undefined;
    this.logged.emit(log);
    return this.onLog?.(log);
  }

  private request(
    op: keyof typeof Op,
    command: Command,
    body: Body,
    wait: AttemptOptions,
    followUp: FollowUp,
  ): Promise<Body | null> {
    return this.inTurn(wait, async () => {
      const reply = await this.exchange(this.packetFor(op, command, body), wait, followUp);
      if (reply?.rc !== Rc.tooNew || this.version === 1) return reply;
      this.version = 1;
      return this.exchange(this.packetFor(op, command, body), wait, followUp);
    });
  }

  private packetFor(op: keyof typeof Op, command: Command, body: Body): Packet {
    const [group, id] = COMMANDS[command];
    this.sequence = (this.sequence + 1) % 256;
    return { op: Op[op], version: this.version, group, id, sequence: this.sequence, body };
  }

  private slowestWireTimeMs(bytes: number): number {
    return this.isConsole ? wireTimeMs(bytes, Math.min(this.baud ?? Infinity, SLOWEST_BAUD)) : 0;
  }

  /** Gives the number of bytes that it takes on the wire. */
  private async send(packet: Packet, inShortLines: boolean, { timeoutMs }: Wait): Promise<number> {
    const pieces = this.framing.encode(encodePacket(packet), inShortLines);
    const bytes = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const wireMs = this.slowestWireTimeMs(bytes);
    if (this.framing.resyncMs > 0) this.resyncedAt = performance.now() + wireMs + this.framing.resyncMs;
    // It is not cancelled halfway, which would leave the device with half a packet.
    for (const piece of pieces) await this.link.write(piece, { timeoutMs: timeoutMs + wireMs });
    return bytes;
  }

  private flush(): void {
    if (this.framing.flush) void this.deliver(this.framing.flush());
  }

  private get resyncLeftMs(): number {
    return Math.max(0, this.resyncedAt - performance.now());
  }

  private async exchange(request: Packet, wait: AttemptOptions, followUp: FollowUp): Promise<Body | null> {
    if (this.resyncLeftMs > 0) await sleep(this.resyncLeftMs, wait.signal);
    throwIfCancelled(wait.signal);
    this.flush();
    const outcome = deferred<Body | null>();
    const probes: Packet[] = [];
    const stopListening = this.replies.on((reply) => {
      if (answers(reply, request)) outcome.resolve(reply.body);
      else if (probes.some((probe) => answers(reply, probe))) outcome.resolve(null);
    });
    const stopWatching = this.ended.on(outcome.reject);
    const sendFollowUp = async (count: number): Promise<void> => {
      if (followUp === 'copy') await this.send(request, this.usesShortLines || count > 1, wait);
      if (followUp !== 'probe') return;
      const probe = this.packetFor('read', 'parameters', {});
      probes.push(probe);
      await this.send(probe, this.usesShortLines, wait);
    };
    try {
      const sentBytes = await this.send(request, this.usesShortLines, wait);
      const backoff = followUp === 'probe' && this.isConsole ? STREAM_PROBE_BACKOFF : USUAL_BACKOFF;
      const reply = await this.awaitReply(outcome.promise, sentBytes, wait, backoff, sendFollowUp);
      this.resyncedAt = 0;
      return reply;
    } finally {
      stopListening();
      stopWatching();
    }
  }

  /** The deadline counts from when the request can have left the slowest line, and stands still while a reply arrives. */
  private async awaitReply<T>(
    reply: Promise<T>,
    sentBytes: number,
    wait: AttemptOptions,
    backoff: number,
    sendFollowUp: (count: number) => Promise<void>,
  ): Promise<T> {
    const silence = (): DockError => {
      const message = `${this.link.name} did not answer within ${formatDuration(wait.timeoutMs)}.`;
      return new DockError('no-answer', message, this.framing.silenceHint);
    };
    let leftMs = wait.timeoutMs + this.slowestWireTimeMs(sentBytes);
    let replyAllowanceMs = MAX_REPLY_MS;
    let pauseMs = FIRST_FOLLOW_UP_MS + wait.workMs + (this.baud ? wireTimeMs(sentBytes, this.baud) : 0);
    for (let followUps = 0; ; ) {
      const bytesBefore = this.replyBytes;
      const timeoutMs = Math.min(leftMs, Math.max(pauseMs, this.resyncLeftMs));
      try {
        return await within(reply, { ...wait, timeoutMs }, silence);
      } catch (error) {
        if (!hasCode(error, 'no-answer')) throw error;
      }
      const arrivingMs = Math.min(replyAllowanceMs, this.slowestWireTimeMs(this.replyBytes - bytesBefore));
      replyAllowanceMs -= arrivingMs;
      leftMs += arrivingMs - timeoutMs;
      if (leftMs <= 0) throw silence();
      const isArriving = arrivingMs > 0 && performance.now() - this.heardAt < REPLY_GAP_MS;
      if (isArriving) continue;
      this.flush();
      await sendFollowUp(++followUps);
      pauseMs *= backoff;
    }
  }
}
