import { onBug, recordBug } from '../../shared/errors.ts';
import { api } from './api.ts';

const MAX_LENGTH = 20_000;

function detailsOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = error.stack ?? error.message;
  return error.cause === undefined ? own : `${own}\nCaused by ${detailsOf(error.cause)}`;
}

/** The desktop window has no console that a user would find, so the page's bugs go to the core's log. */
export function sendBugsToCore(): void {
  onBug((error) => {
    api('bugs.record', { details: detailsOf(error).slice(0, MAX_LENGTH) }).catch(() => console.error(error));
    return 'core.log, in the data folder';
  });
  addEventListener('error', ({ error }) => error && recordBug(error));
  addEventListener('unhandledrejection', ({ reason }) => recordBug(reason));
}
