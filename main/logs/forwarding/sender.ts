import type { Wait } from '../../../shared/async.ts';
import type { LogEntry } from '../../../shared/model/logs.ts';

/** One protocol's way to a collector. */
export interface Sender {
  /** It throws `device-refused` if sending the same again would not help. */
  send(entries: readonly LogEntry[], wait: Wait): Promise<void>;
  close(): Promise<void>;
}
