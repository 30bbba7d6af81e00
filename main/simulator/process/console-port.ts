import { createServer, type Server, type Socket } from 'node:net';
import { deferred } from '../../../shared/async.ts';
import { nextHostId, type ToWorker } from './messages.ts';

const MAX_READER_BACKLOG_BYTES = 16 * 1024 * 1024;

/**
 * The device's console. Its first reader is the process that started it: that one gets everything since boot, and sets
 * the pace. Later readers get what follows, and are dropped if they fall far behind.
 */
export class ConsolePort {
  readonly server: Server;
  private readonly firstReader = deferred<Socket>();
  private readonly readers = new Set<Socket>();

  /** The readers that have written to it, which is how SMP shares it. */
  private readonly writers = new Map<number, Socket>();

  constructor(toDevice: (message: ToWorker) => void) {
    this.server = createServer({ noDelay: true }, (socket) => {
      this.firstReader.resolve(socket);
      this.readers.add(socket);
      socket.on('error', () => socket.destroy());
      const host = nextHostId();
      socket.on('data', (bytes) => {
        this.writers.set(host, socket);
        toDevice({ type: 'received', host, channel: 'console', bytes });
      });
      socket.on('close', () => {
        this.readers.delete(socket);
        if (this.writers.delete(host)) toDevice({ type: 'disconnected', host });
      });
    });
  }

  reply(bytes: Uint8Array, host: number | null): void {
    this.writers.get(host ?? 0)?.write(bytes);
  }

  dropWriters(): void {
    for (const socket of this.writers.values()) socket.removeAllListeners('data').end();
  }

  /** Resolves when the first reader has taken the bytes. */
  async send(bytes: Uint8Array): Promise<void> {
    const first = await this.firstReader.promise;
    for (const reader of this.readers) {
      if (reader === first) continue;
      if (reader.writableLength > MAX_READER_BACKLOG_BYTES) reader.destroy();
      else reader.write(bytes);
    }
    await new Promise((resolve) => first.write(bytes, resolve));
  }

  /** Resolves when all that was sent has left this process. */
  async drain(): Promise<void> {
    if (this.readers.size > 0) await this.send(new Uint8Array());
  }
}
