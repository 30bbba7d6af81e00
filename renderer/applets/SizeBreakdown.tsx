import type { ReactNode } from 'react';
import { describeTarget, type Inspection } from '../../shared/model/applets.ts';
import { printable } from '../../shared/text.ts';
import { formatBytes } from '../../shared/units.ts';

function Bars({
  title,
  rows,
  whole,
}: {
  title: string;
  rows: { key: number; name: string; size: number }[];
  whole: number;
}): ReactNode {
  if (rows.length === 0) return null;
  return (
    <table className="size-bars">
      <caption className="section-title">{title}</caption>
      <tbody>
        {rows.map(({ key, name, size }) => (
          <tr key={key}>
            <th scope="row" className="mono clip">
              {printable(name)}
            </th>
            <td>
              <span style={{ width: `${(100 * size) / whole}%` }} />
            </td>
            <td className="muted">{formatBytes(size)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function SizeBreakdown({ report: { sizes, size, target } }: { report: Inspection }): ReactNode {
  if (!sizes) return null;
  const sections = sizes.sections
    .map((section, key) => ({ ...section, key, name: section.isSent ? section.name : `${section.name} (not sent)` }))
    .sort((a, b) => b.size - a.size);
  const functions = sizes.functions.map((each) => ({
    ...each,
    key: each.index,
    name: each.name ?? `function ${each.index}`,
  }));
  return (
    <>
      {target && <p className="muted">{printable(`Compiled for ${describeTarget(target)}.`)}</p>}
      <details>
        <summary>Where its bytes go</summary>
        <Bars title="Sections" rows={sections} whole={size} />
        <Bars title={`Largest of ${sizes.functionCount} functions`} rows={functions} whole={size} />
      </details>
    </>
  );
}
