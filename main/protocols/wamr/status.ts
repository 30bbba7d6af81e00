/** Status codes, numbered as in CoAP: class × 32 + detail. These four are all that the app manager itself sends. */
export const Status = { created: 65, deleted: 66, content: 69, internalError: 160 } as const;

const STATUS_TEXT: Record<number, string> = {
  0: 'no error',
  65: 'created',
  66: 'deleted',
  67: 'valid',
  68: 'changed',
  69: 'content',
  95: 'continue',
  128: 'bad request',
  129: 'unauthorized',
  130: 'bad option',
  131: 'forbidden',
  132: 'not found',
  133: 'method not allowed',
  134: 'not acceptable',
  140: 'precondition failed',
  141: 'too large',
  143: 'unsupported media',
  160: 'internal error',
  161: 'not implemented',
  162: 'bad gateway',
  163: 'unavailable',
  164: 'gateway timeout',
  165: 'no proxying',
  192: 'allocation failure',
  193: 'serialization failure',
};

export function statusText(status: number): string {
  return STATUS_TEXT[status] ?? 'unknown status';
}

export function isSuccess(status: number): boolean {
  return status < 128;
}
