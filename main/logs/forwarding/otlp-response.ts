/** The bodies of an OTLP collector's responses. https://opentelemetry.io/docs/specs/otlp/#otlphttp-response */
import * as z from 'zod';
import { decodeText } from '../../../shared/text.ts';
import { ALL_KEPT, type Receipt } from './sender.ts';

const MAX_REMARK_LENGTH = 300;

const remark = z
  .string()
  .transform((text) => text.replace(/\s+/g, ' ').trim().slice(0, MAX_REMARK_LENGTH))
  .catch('');
/** JSON carries a 64-bit integer as a string or as a number, and leaves out a zero. */
const count = z.union([z.string(), z.number()]).transform(Number).pipe(z.int().nonnegative()).catch(0);

const exportResponse = z.object({ partialSuccess: z.object({ rejectedLogRecords: count, errorMessage: remark }) });
const failure = z.object({ message: remark });

/** A proxy in front of the collector may answer with anything. */
function parseJson(body: Uint8Array): unknown {
  try {
    return JSON.parse(decodeText(body));
  } catch {
    return null;
  }
}

export function readReceipt(body: Uint8Array): Receipt {
  const partial = exportResponse.safeParse(parseJson(body)).data?.partialSuccess;
  return partial ? { rejected: partial.rejectedLogRecords, remark: partial.errorMessage } : ALL_KEPT;
}

/** Empty if the body gives none. */
export function readFailureReason(body: Uint8Array): string {
  return failure.safeParse(parseJson(body)).data?.message ?? '';
}
