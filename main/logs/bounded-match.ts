import { createContext, Script } from 'node:vm';
import { DockError } from '../../shared/errors.ts';

const TIME_LIMIT_MS = 500;

const context = createContext();
const script = new Script('work()');

/** Runs what applies a user's regular expression, and stops it if it backtracks without end. */
export function matchBounded<T>(pattern: RegExp, work: () => T): T {
  try {
    context.work = work;
    return script.runInContext(context, { timeout: TIME_LIMIT_MS });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new DockError(
      'bad-usage',
      `The pattern ${pattern} is too slow.`,
      'Avoid one repetition inside another, as in (a+)+.',
      { cause: error },
    );
  } finally {
    context.work = null;
  }
}
