import type { ReactNode } from 'react';
import type { AttributeValue, Body } from '../../shared/model/messages.ts';
import { shorten, shortHex } from '../components/encoding.ts';

function valueText(type: string, value: AttributeValue): string {
  return shorten(
    Array.isArray(value) ? `[${value.join(', ')}]` : type === 'string' ? JSON.stringify(value) : String(value),
  );
}

/** The body on one line. */
export function bodySummary({ payload, hex }: Body): string {
  return payload === null ? shortHex(hex) : shorten(JSON.stringify(payload));
}

export function BodyView({ body: { attributes, payload, hex } }: { body: Body }): ReactNode {
  if (!hex || attributes?.length === 0) return null;
  if (!attributes)
    return <pre className="body-text">{typeof payload === 'string' ? shorten(payload) : shortHex(hex)}</pre>;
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
