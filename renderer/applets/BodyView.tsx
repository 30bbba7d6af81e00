import type { ReactNode } from 'react';
import type { AttributeValue, Body } from '../../shared/model/messages.ts';
import { printable } from '../../shared/text.ts';

/** A payload can be megabytes long. The CLI gives all of it. */
const MAX_SHOWN = 8192;

function shorten(text: string): string {
  return printable(text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)} … (cut short)` : text);
}

function spacedHex(hex: string): string {
  return hex.slice(0, MAX_SHOWN).replace(/..(?=.)/g, '$& ');
}

function valueText(type: string, value: AttributeValue): string {
  return shorten(
    Array.isArray(value) ? `[${value.join(', ')}]` : type === 'string' ? JSON.stringify(value) : String(value),
  );
}

/** The body on one line. */
export function bodySummary({ payload, hex }: Body): string {
  return shorten(payload === null ? spacedHex(hex) : JSON.stringify(payload));
}

export function BodyView({ body: { attributes, payload, hex } }: { body: Body }): ReactNode {
  if (!hex || attributes?.length === 0) return null;
  if (!attributes)
    return <pre className="body-text">{shorten(typeof payload === 'string' ? payload : spacedHex(hex))}</pre>;
  return (
    <table className="attributes mono">
      <tbody>
        {attributes.map(({ key, type, value }) => (
          <tr key={key}>
            <th scope="row">{shorten(key)}</th>
            <td className="muted">{type}</td>
            <td>{valueText(type, value)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
