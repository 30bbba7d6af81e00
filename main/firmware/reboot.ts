/** Waits for a device that has gone down to reboot. */
import { keepTrying, type Wait } from '../../shared/async.ts';
import { DockError, type ErrorCode } from '../../shared/errors.ts';

const LINK_FAILURES: ErrorCode[] = [
  'bad-reply',
  'connection-refused',
  'link-lost',
  'no-answer',
  'no-device',
  'no-permission',
  'port-busy',
];
const POLL_MS = 100;

/** A port that is being set up again after a reboot may fail in any of these ways. */
export function isLinkFailure(error: unknown): boolean {
  return error instanceof DockError && LINK_FAILURES.includes(error.code);
}

/** For the request that makes a device reboot, which it need not answer. */
export function ignoreLinkFailure(error: unknown): void {
  if (!isLinkFailure(error)) throw error;
}

export interface RebootWait<T> {
  /** How long the whole reboot may take. */
  wait: Wait;
  /** Opens the link again, and asks the device something. */
  read(): Promise<T>;
  /** Whether a failed read only means "not yet". By default, a failure of the link does. */
  isStillDown?(error: unknown): boolean;
  notBack(): DockError;
}

/** Gives the first answer that comes. */
export async function waitForReboot<T>({
  wait,
  read,
  isStillDown = isLinkFailure,
  notBack,
}: RebootWait<T>): Promise<T> {
  const answer = await keepTrying(wait, POLL_MS, async () => {
    try {
      return { value: await read() };
    } catch (error) {
      if (isStillDown(error)) return null;
      throw error;
    }
  });
  if (!answer) throw notBack();
  return answer.value;
}
