/** Between what users type or read and the payload of a packet. */
import { NO_BYTES } from '../../../shared/bytes.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { type Body, describeBytes } from '../../../shared/model/messages.ts';
import type { PayloadInput } from '../../../shared/schemas.ts';
import { decodeFile, decodeText } from '../../../shared/text.ts';
import { type TextPreferences, textPreferences } from '../../../shared/text-reading.ts';
import { decodeContainer, encodeContainer, valuesOf } from './container.ts';
import { attributesFromJson } from './json-attributes.ts';
import { Format } from './packets.ts';

export interface Payload {
  format: number;
  payload: Uint8Array;
}

/** Binary data can start with `{` by chance, so the next character must suit JSON too. */
const STARTS_LIKE_JSON = /^\s*\{\s*(?:["'}/\w“]|$)/;

const HEAD_BYTES = 4096;

function jsonText({ bytes, file }: PayloadInput): { text: string; inferences: string[] } {
  const inferences: string[] = [];
  const preferences: TextPreferences = {
    namedEncoding: () => file?.encoding ?? textPreferences().namedEncoding(),
    onInferred: ({ message, hint }) => inferences.push(`${message} ${hint}`),
  };
  try {
    return { text: decodeFile(file?.name ?? 'The payload', bytes, preferences), inferences };
  } catch (error) {
    if (!hasCode(error, 'malformed-file')) throw error;
    throw new DockError('bad-payload', error.message, `${error.hint} If it is not JSON, send it as raw bytes.`, {
      cause: error,
    });
  }
}

export function encodePayload(input: PayloadInput | undefined): Payload & { warnings: string[] } {
  if (!input) return { format: Format.attributes, payload: NO_BYTES, warnings: [] };
  const { bytes, as, format } = input;
  if (as === 'raw' || (as === 'auto' && !STARTS_LIKE_JSON.test(decodeText(bytes.subarray(0, HEAD_BYTES))))) {
    return { format: format ?? Format.raw, payload: bytes, warnings: [] };
  }
  const { text, inferences } = jsonText(input);
  const { attributes, warnings: lost } = attributesFromJson(text);
  const warnings = [...inferences, ...lost];
  return { format: format ?? Format.attributes, payload: encodeContainer({ tag: '', attributes }), warnings };
}

export function describePayload({ format, payload }: Payload): Body {
  const container = format === Format.attributes ? decodeContainer(payload) : null;
  return { ...describeBytes(payload), format, ...(container && { payload: valuesOf(container), ...container }) };
}
