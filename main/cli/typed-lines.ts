import { createInterface } from 'node:readline';
import { parseBoardInput } from '../../shared/board-input.ts';
import { toErrorData } from '../../shared/errors.ts';
import type { BoardAction } from '../../shared/schemas.ts';
import { warnOf } from './output.ts';

/** Does to a board what standard input says. Returns the function that stops reading. A line that fails is warned of. */
export function obeyTypedLines(act: (action: BoardAction) => Promise<unknown>): () => void {
  const lines = createInterface({ input: process.stdin, terminal: false });
  const obey = async (): Promise<void> => {
    for await (const line of lines) {
      try {
        for (const action of line.trim() ? parseBoardInput(line) : []) await act(action);
      } catch (error) {
        warnOf(toErrorData(error));
      }
    }
  };
  // A job in the background that reads its terminal would be stopped by the shell, but for this.
  if (process.platform !== 'win32') process.on('SIGTTIN', () => lines.close());
  obey().catch(() => {});
  return () => void process.stdin.destroy();
}
