/** What the heap checker has to say, and how it gets to the console with its stacks. */
import type { CodeLocation } from '../loader/sites.ts';

/** A moment in an applet's run. Its stack is read only if it is ever shown, since that is the slow part. */
export type Site = Error;

export function here(): Site {
  return new Error();
}

export interface HeapFinding {
  /** An error is a fault in the applet. A warning may be one. */
  severity: 'error' | 'warning';
  /** Few words, as in `double free`. */
  kind: string;
  detail: string;
  /** By what happened there. The first is the one to look at. */
  sites: [label: 'seen' | 'allocated' | 'freed', Site | null][];
}

export type Reporter = (finding: HeapFinding) => void;

/** One line, which `symbols/traces/heap.ts` reads back. */
export function formatFinding(
  { severity, kind, detail }: HeapFinding,
  applet: string,
  handler: string | null,
  stacks: [label: string, CodeLocation[]][],
): string {
  const listed = stacks.map(
    ([label, places]) =>
      ` [${label} at ${places.map(({ functionIndex, offset }) => `f${functionIndex}@${offset}`).join(' ')}]`,
  );
  return `App ${applet}${handler ? ` in ${handler}` : ''}: heap ${severity}: ${kind}: ${detail}${listed.join('')}`;
}
