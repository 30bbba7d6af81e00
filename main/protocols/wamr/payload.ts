/** Between what users type or read and the payload of a packet. */
import { fromUtf8OrNull, NO_BYTES } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import { type Body, describeBytes } from '../../../shared/model/messages.ts';
import type { PayloadInput } from '../../../shared/schemas.ts';
import { decodeText, detectEncoding } from '../../../shared/text.ts';
import { decodeContainer, encodeContainer, valuesOf } from './container.ts';
import { attributesFromJson } from './json-attributes.ts';
import { Format } from './packets.ts';

export interface Payload {
  format: number;
  payload: Uint8Array;
}

/** Binary data can start with `{` by chance, so the next character must suit JSON too. */
const STARTS_LIKE_JSON = /^\s*\{\s*(?:["'}/\w“]|$)/;

export function encodePayload(input: PayloadInput | undefined): Payload & { warnings: string[] } {
  if (!input) return { format: Format.attributes, payload: NO_BYTES, warnings: [] };
  const { bytes, as, format } = input;
  const text = decodeText(bytes);
  if (as === 'raw' || (as === 'auto' && !STARTS_LIKE_JSON.test(text))) {
    return { format: format ?? Format.raw, payload: bytes, warnings: [] };
  }
  if (detectEncoding(bytes) === 'utf-8' && fromUtf8OrNull(bytes) === null) {
    const hint = 'Save it as UTF-8 or UTF-16, or send it as raw bytes.';
    throw new DockError('bad-payload', 'The payload is in a legacy code page, or is not text.', hint);
  }
  const { attributes, warnings } = attributesFromJson(text);
  return { format: format ?? Format.attributes, payload: encodeContainer({ tag: '', attributes }), warnings };
}

export function describePayload({ format, payload }: Payload): Body {
  const container = format === Format.attributes ? decodeContainer(payload) : null;
  return { ...describeBytes(payload), format, ...(container && { payload: valuesOf(container), ...container }) };
}
