import { randomInt } from 'node:crypto';
import {
  cancellable,
  type Deferred,
  deferred,
  Emitter,
  TaskQueue,
  throwIfCancelled,
  type Wait,
  within,
} from '../../../shared/async.ts';
import { toUtf8 } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { checkSize, LIMITS } from '../../../shared/limits.ts';
import { formatBytes, formatDuration, plural } from '../../../shared/units.ts';
import type { Link, Receiver } from '../../transports/link.ts';
import { encodeFrame, FrameDecoder, FrameType, type StreamItem } from './frame.ts';
import {
  Action,
  decodeRequest,
  decodeResponse,
  encodeRequest,
  MAX_URL_BYTES,
  type Request,
  type Response,
} from './packets.ts';

const WRITE_CHUNK_BYTES = 4096;
const STALE_FRAME_MS = 1000;
const MID_RANGE = 2 ** 31;
const WRONG_PORT_HINT = "Check that this is the device's applet link and not its console, and check the baud rate.";

export interface ExchangeOptions extends Wait {
  onProgress?: ((sent: number, total: number) => void) | undefined;
}

/**
 * Sends requests over a link and matches the responses, any number at a time.
 *
 * A real device keeps half a frame for ever, across connections, and takes the next request for the rest of it. So a
 * frame that has been started is always finished, even after its caller has cancelled. See `recv_ctx` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/app_manager_host.c
 */
export class WamrConnection {
  readonly events = new Emitter<Request>();
  private readonly decoder = new FrameDecoder();
  private readonly writes = new TaskQueue();
  private readonly awaited = new Map<number, Deferred<Response>>();
  /** Random, so that a late reply to an earlier host is not taken for ours. A run that must repeat sets it. */
  nextMid = randomInt(MID_RANGE);
  private garbageBytes = 0;
  private receivedAt = 0;
  private stale: NodeJS.Timeout | undefined;

  /** Where the console shares the port, `onConsole` gets every byte that is not part of a frame. */
  constructor(
    readonly link: Link,
    private readonly onConsole?: Receiver,
  ) {
    link.receive((bytes) => {
      this.receivedAt = performance.now();
      return this.take(this.decoder.push(bytes));
    });
    void link.closed.then((error) => {
      void this.take(this.decoder.resync());
      this.failAll(error);
    });
  }

  async exchange(type: number, request: Omit<Request, 'mid' | 'sender'>, options: ExchangeOptions): Promise<Response> {
    if (request.url.includes('\0') || toUtf8(request.url).length > MAX_URL_BYTES) {
      throw new DockError('bad-usage', `The URL holds a NUL or is longer than ${MAX_URL_BYTES} bytes.`, 'Use another.');
    }
    const mid = this.nextMid++ % MID_RANGE;
    const body = encodeRequest({ ...request, mid, sender: 0 });
    checkSize('The frame for this request', body.length, LIMITS.frameBytes);
    const response = deferred<Response>();
    const garbageBefore = this.garbageBytes;
    this.awaited.set(mid, response);
    try {
      const written = this.writes.run(() => this.write(encodeFrame({ type, body }), options));
      await cancellable(written, options.signal);
      return await within(response.promise, options, () => this.explainSilence(garbageBefore, options));
    } finally {
      this.awaited.delete(mid);
    }
  }

  /** For a console that shares the port: the bytes go between frames. */
  sendText(bytes: Uint8Array, wait: Wait): Promise<void> {
    return cancellable(
      this.writes.run(() => this.link.write(bytes, wait)),
      wait.signal,
    );
  }

  /** Lets the frame that is being written finish first. */
  async close(): Promise<void> {
    await this.writes.idle();
    await this.link.close();
  }

  private async write(frame: Uint8Array, { signal, timeoutMs, onProgress }: ExchangeOptions): Promise<void> {
    throwIfCancelled(signal);
    try {
      for (let sent = 0; sent < frame.length; ) {
        const chunk = frame.subarray(sent, sent + WRITE_CHUNK_BYTES);
        await this.link.write(chunk, { timeoutMs });
        sent += chunk.length;
        onProgress?.(sent, frame.length);
      }
    } catch (error) {
      // Anything written after part of a frame would be misread.
      await this.link.close();
      throw error;
    }
  }

  private take(items: Iterable<StreamItem>): void | Promise<void> {
    let consoleBusy: ReturnType<Receiver> | undefined;
    for (const item of items) {
      if (item.kind === 'frame') {
        this.stopWatchingFrame();
        this.dispatch(item.type, item.body);
      } else if (item.kind === 'oversized') {
        const message = `${this.link.name} announced a frame of ${formatBytes(item.length)}; the limit is ${formatBytes(LIMITS.frameBytes)}.`;
        this.failAll(new DockError('bad-reply', message, WRONG_PORT_HINT));
      } else if (this.onConsole) {
        consoleBusy = this.onConsole(item.bytes);
      } else {
        this.garbageBytes += item.bytes.length;
      }
    }
    if (!this.decoder.waiting) this.stopWatchingFrame();
    else if (this.onConsole) this.stale ??= setTimeout(() => this.abandonFrame(), STALE_FRAME_MS);
    return consoleBusy;
  }

  private stopWatchingFrame(): void {
    clearTimeout(this.stale);
    this.stale = undefined;
  }

  /** A device that resets in the middle of a frame leaves one that would swallow its console. A long response may be slow. */
  private abandonFrame(): void {
    this.stopWatchingFrame();
    void this.take(this.awaited.size > 0 ? [] : this.decoder.resync());
  }

  private dispatch(type: number, body: Uint8Array): void {
    const response = type === FrameType.response ? decodeResponse(body) : null;
    const event = type === FrameType.request ? decodeRequest(body) : null;
    // The receiver field varies from reply to reply, so only the id tells whose it is.
    if (response) this.awaited.get(response.mid)?.resolve(response);
    else if (event?.action === Action.EVENT) this.events.emit(event);
    else this.garbageBytes += body.length;
  }

  private explainSilence(garbageBefore: number, { timeoutMs }: Wait): DockError {
    // Garbage that looked like a header would swallow every later reply. A frame that is still arriving is left alone.
    if (performance.now() - this.receivedAt > timeoutMs / 2) void this.take(this.decoder.resync());
    const garbage = this.garbageBytes - garbageBefore;
    if (garbage > 0) {
      const message = `${this.link.name} sent ${plural(garbage, 'byte')} of something other than WAMR's protocol, and no answer.`;
      return new DockError('bad-reply', message, WRONG_PORT_HINT);
    }
    return new DockError(
      'no-answer',
      `${this.link.name} did not answer within ${formatDuration(timeoutMs)}.`,
      'A WAMR device serves one host at a time, so close any other tool. If it stays silent, restart it.',
    );
  }

  private failAll(error: DockError): void {
    for (const response of this.awaited.values()) response.reject(error);
  }
}
