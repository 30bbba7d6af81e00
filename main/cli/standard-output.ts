/** Notices when results do not reach standard output. */
import { fstatSync, writeFileSync } from 'node:fs';
import { DockError, messageOf } from '../../shared/errors.ts';

const STDOUT = 1;

/** What a write gives once the reader has left, as `head` does: on a pipe, on a socket, and on Windows. */
const READER_LEFT_CODES = ['EPIPE', 'ECONNRESET', 'EOF'];

function goesToFile(): boolean {
  try {
    return fstatSync(STDOUT).isFile();
  } catch {
    // Windows has nothing to say of some pipes and consoles.
    return false;
  }
}

/**
 * Node writes to a file once, and ignores how much was taken. So a disk that fills during the last write gives no error.
 * See https://github.com/nodejs/node/blob/v20.20.2/lib/internal/fs/sync_write_stream.js
 */
function writeFilesWhole(): void {
  if (!goesToFile()) return;
  process.stdout._write = (chunk: Uint8Array, _encoding, done): void => {
    try {
      writeFileSync(STDOUT, chunk);
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  };
}

/** `onEnd` gets null if the reader has left, which is no failure. */
export function watchStandardOutput(onEnd: (failure: DockError | null) => void): void {
  writeFilesWhole();
  let hasEnded = false;
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (hasEnded) return;
    hasEnded = true;
    const failure = new DockError(
      'file-unwritable',
      `Standard output cannot be written (${messageOf(error)}), so the result is not whole.`,
      'Check that the disk has room, then run the command again.',
    );
    onEnd(READER_LEFT_CODES.includes(error.code ?? '') ? null : failure);
  });
}
