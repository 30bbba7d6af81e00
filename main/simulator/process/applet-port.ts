import { createServer, type Server, type Socket } from 'node:net';
import { LIMITS } from '../../../shared/limits.ts';
import { nextHostId, type ToWorker } from './messages.ts';

/**
 * host_tool takes one frame from each read and discards the rest, so frames are spaced out. See `process_reply_data` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/test-tools/host-tool/src/main.c
 */
const FRAME_GAP_MS = 10;
/** Beyond this many waiting frames, spacing would only make a busy device fall behind. */
const MAX_SPACED_FRAMES = 8;

class Host {
  private readonly waiting: Uint8Array[] = [];
  private gap: NodeJS.Timeout | undefined;

  constructor(readonly socket: Socket) {}

  send(frame: Uint8Array): void {
    this.waiting.push(frame);
    if (!this.gap) this.sendNext();
    else if (this.waiting.length > MAX_SPACED_FRAMES) this.write(this.waiting.shift() as Uint8Array);
  }

  /** What it has already sent is never read. */
  drop(): void {
    for (const frame of this.waiting.splice(0)) this.write(frame);
    this.socket.removeAllListeners('data').end();
  }

  /** A host that asks again has read what it was sent. */
  heard(): void {
    if (this.waiting.length > 0) return;
    clearTimeout(this.gap);
    this.gap = undefined;
  }

  private sendNext(): void {
    const frame = this.waiting.shift();
    this.gap = frame && setTimeout(() => this.sendNext(), FRAME_GAP_MS);
    if (frame) this.write(frame);
  }

  private write(frame: Uint8Array): void {
    const stoppedReading = this.socket.writableLength > 2 * LIMITS.frameBytes;
    if (stoppedReading) this.socket.destroy();
    else this.socket.write(frame);
  }
}

/** The device's end of the applet link. Any number of hosts may connect. */
export class AppletPort {
  readonly server: Server;
  private readonly hosts = new Map<number, Host>();

  constructor(toDevice: (message: ToWorker) => void) {
    this.server = createServer({ noDelay: true }, (socket) => {
      const host = new Host(socket);
      const id = nextHostId();
      this.hosts.set(id, host);
      socket.on('data', (bytes) => {
        host.heard();
        toDevice({ type: 'received', host: id, channel: 'applets', bytes });
      });
      socket.on('error', () => socket.destroy());
      socket.on('close', () => {
        this.hosts.delete(id);
        toDevice({ type: 'disconnected', host: id });
      });
    });
  }

  /** To one host, or with null to all. */
  send(frame: Uint8Array, to: number | null): void {
    for (const [id, host] of this.hosts) if (to === null || to === id) host.send(frame);
  }

  /**
   * Gracefully: Wasefire's CLI takes an end of file for a reboot, but a reset for an error. See `final_call` in
   * https://github.com/google/wasefire/blob/9baa260c/crates/cli-tools/src/action.rs
   */
  dropHosts(): void {
    for (const host of this.hosts.values()) host.drop();
  }
}
