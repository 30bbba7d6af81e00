import type { ReactNode } from 'react';
import type { ErrorData } from '../../shared/errors.ts';
import { usePolled } from '../api/hooks.ts';
import { Button } from '../components/Button.tsx';
import { ErrorNotice } from '../components/Notice.tsx';
import { ACTIONS } from './commands.ts';

const POLL_MS = 2000;

/** What is wrong with the core or its data folder, whichever screen is open. `failures` are of the app's streams. */
export function CoreProblem({ failures }: { failures: (ErrorData | null)[] }): ReactNode {
  const { data, error } = usePolled('dataFolder.problems', {}, POLL_MS);
  const inFolder = error?.code === 'store-unusable' ? error : data?.problems[0];
  const problem = failures.find(Boolean) ?? inFolder;
  if (!problem) return null;
  return (
    <ErrorNotice error={problem} banner>
      {problem.code === 'store-unusable' && <Button onClick={ACTIONS.doctor}>Check and repair…</Button>}
    </ErrorNotice>
  );
}
