import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** Any port passes, so that the interface works through an SSH tunnel. */
const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i;

export interface Refusal {
  status: 401 | 403;
  reason: string;
}

export function splitUrl({ url = '/' }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path = '/', query] = url.split('?');
  return { path, query: new URLSearchParams(query) };
}

/** Stops other web sites: by Origin when they call us directly, and by Host when they point their own name at us. */
export function refuseForeign({ headers: { host = '', origin } }: IncomingMessage): Refusal | null {
  if (!LOOPBACK_HOST.test(host)) return { status: 403, reason: 'wasmdock answers only at 127.0.0.1 or localhost.' };
  if (origin !== undefined && origin !== `http://${host}`)
    return { status: 403, reason: 'wasmdock answers only its own page.' };
  return null;
}

/** Stops other users of this computer. It is not kept in a cookie, which every other local server would be sent. */
export function refuseWithoutToken(request: IncomingMessage, token: string): Refusal | null {
  const given = Buffer.from(splitUrl(request).query.get('token') ?? '');
  const expected = Buffer.from(token);
  if (given.length === expected.length && timingSafeEqual(given, expected)) return null;
  return { status: 401, reason: 'Open the whole address that wasmdock printed. Its token changes at each start.' };
}
