/**
 * Standard output and standard error. Node's own streams take longer to load than many commands take to run, so the
 * first few lines for a file or a pipe are written without them.
 */
import { fstatSync, type Stats, writeFileSync, writeSync } from 'node:fs';
import { lazy } from '../../shared/lazy.ts';

/** An empty pipe takes this much at once on every system. More could block, and Ctrl-C would then go unanswered. */
const DIRECT_BYTES = 16 * 1024;

/** Null where the system has nothing to say, as Windows of some pipes and consoles. */
export function statsOfDescriptor(descriptor: number): Stats | null {
  try {
    return fstatSync(descriptor);
  } catch {
    return null;
  }
}

/** False if it may be a terminal, which only Node's stream can tell. */
export function isFileOrPipe(stats: Stats | null): boolean {
  if (!stats || process.platform === 'win32') return false;
  return stats.isFile() || stats.isFIFO() || stats.isSocket();
}

/**
 * Node writes to a file once, and ignores how much was taken. So a disk that fills during the last write gives no error.
 * See https://github.com/nodejs/node/blob/v20.20.2/lib/internal/fs/sync_write_stream.js
 */
function writeFilesWhole(stream: NodeJS.WriteStream, descriptor: number): void {
  stream._write = (chunk: Uint8Array, _encoding, done): void => {
    try {
      writeFileSync(descriptor, chunk);
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  };
}

export class StandardStream {
  private readonly stats = lazy(() => statsOfDescriptor(this.descriptor));
  private opened: NodeJS.WriteStream | undefined;
  private directBytesLeft = DIRECT_BYTES;
  private onError: ((error: NodeJS.ErrnoException) => void) | undefined;

  constructor(
    private readonly descriptor: number,
    private readonly open: () => NodeJS.WriteStream,
  ) {}

  /** Node's stream. Once it is open, everything goes through it, and so stays in order. */
  get stream(): NodeJS.WriteStream {
    if (this.opened) return this.opened;
    this.opened = this.open();
    if (this.stats()?.isFile()) writeFilesWhole(this.opened, this.descriptor);
    if (this.onError) this.opened.on('error', this.onError);
    return this.opened;
  }

  get isTerminal(): boolean {
    return !isFileOrPipe(this.stats()) && Boolean(this.stream.isTTY);
  }

  /** Must be called before anything is written. */
  watchErrors(onError: (error: NodeJS.ErrnoException) => void): void {
    this.onError = onError;
    // Prompts and progress lines write to a terminal's stream themselves.
    if (!isFileOrPipe(this.stats())) void this.stream;
  }

  write(text: string): void {
    const isDirect = !this.opened && text.length <= this.directBytesLeft && isFileOrPipe(this.stats());
    const rest = isDirect ? this.writeDirectly(Buffer.from(text)) : text;
    if (rest.length > 0) this.stream.write(rest);
  }

  /** Returns what was not written. The stream then waits for room, or reports the failure. */
  private writeDirectly(bytes: Buffer): Buffer {
    this.directBytesLeft -= bytes.length;
    if (this.directBytesLeft < 0) return bytes;
    try {
      return bytes.subarray(writeSync(this.descriptor, bytes));
    } catch {
      return bytes;
    }
  }
}

export const standardOutput = new StandardStream(1, () => process.stdout);
export const standardError = new StandardStream(2, () => process.stderr);
