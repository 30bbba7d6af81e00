import { useState } from 'react';
import type { ErrorData } from '../../shared/errors.ts';
import type { CrashGroup } from '../../shared/model/crashes.ts';
import { useStream } from '../api/hooks.ts';

const GROUPS_AT_A_TIME = 500;

export interface Inbox {
  /** The latest ones. Undefined until they have been read. */
  groups: CrashGroup[] | undefined;
  hasOlder: boolean;
  error: ErrorData | null;
  showOlder(): void;
}

export function useInbox(): Inbox {
  const [limit, setLimit] = useState(GROUPS_AT_A_TIME);
  const [shown, setShown] = useState<Pick<Inbox, 'groups' | 'hasOlder'>>({ groups: undefined, hasOlder: false });
  // One more than is shown tells whether there are more.
  const error = useStream('crashes.watch', { limit: limit + 1 }, (groups) =>
    setShown({ groups: groups.slice(0, limit), hasOlder: groups.length > limit }),
  );
  return { ...shown, error, showOlder: () => setLimit(limit + GROUPS_AT_A_TIME) };
}
