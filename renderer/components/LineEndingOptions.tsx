import type { ReactNode } from 'react';
import type { LineEnding } from '../../shared/model/logs.ts';

const LABELS: Record<LineEnding, string> = { lf: 'LF', crlf: 'CR LF', cr: 'CR', none: 'No ending' };

/** The options of a `select` whose value is a `LineEnding`. */
export function LineEndingOptions(): ReactNode {
  return Object.entries(LABELS).map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}
