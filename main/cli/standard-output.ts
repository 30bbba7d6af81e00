/** Notices when results do not reach standard output. */
import { DockError, messageOf } from '../../shared/errors.ts';
import { standardOutput } from './standard-streams.ts';

/** What a write gives once the reader has left, as `head` does: on a pipe, on a socket, and on Windows. */
const READER_LEFT_CODES = ['EPIPE', 'ECONNRESET', 'EOF'];

/** `onEnd` gets null if the reader has left, which is no failure. */
export function watchStandardOutput(onEnd: (failure: DockError | null) => void): void {
  let hasEnded = false;
  standardOutput.watchErrors((error) => {
    if (hasEnded) return;
    hasEnded = true;
    const failure = new DockError(
      'file-unwritable',
      `Standard output cannot be written (${messageOf(error)}), so the result is not whole.`,
      'Check that the disk has room, then run the command again.',
      { cause: error },
    );
    onEnd(READER_LEFT_CODES.includes(error.code ?? '') ? null : failure);
  });
}
