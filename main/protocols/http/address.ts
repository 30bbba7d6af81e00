/** The address of a web server, which may hold a user name and a password. Only `hidePassword` makes one fit to show. */
import { unescape as unescapeQuery } from 'node:querystring';
import { DockError } from '../../../shared/errors.ts';

export const HIDDEN = '***';

export interface HttpAddress {
  /** Without the user name and the password. */
  url: URL;
  /** The value of the Authorization header, if the address has credentials. */
  authorization: string | null;
}

/** It goes by the text, and up to the last `@`, so that it also hides the password in a mistyped address. */
export function hidePassword(address: string): string {
  const [, scheme = '', credentials, rest] = /^([a-z][a-z+]*:\/\/)?(.*)@(.*)$/is.exec(address) ?? [];
  if (credentials === undefined) return address;
  const [, user] = /^([^:/]*):./s.exec(credentials) ?? [];
  if (user !== undefined) return `${scheme}${user}:${HIDDEN}@${rest}`;
  const isInPath = /^[^:]*\/[^:]*$/.test(credentials);
  // A name with no password is a token.
  return isInPath ? address : `${scheme}${HIDDEN}@${rest}`;
}

/** Null if it is no http or https address. */
export function parseHttpAddress(address: string): HttpAddress | null {
  if (!/^https?:\/\/\S+$/i.test(address)) return null;
  // In `https://me:12/34@host`, a URL parser takes `me` for the host, and would send it the rest of the password.
  const beforeHost = address.slice(address.indexOf('//') + 2, address.lastIndexOf('@') + 1);
  if (beforeHost.includes(':') && /[/?#\\]/.test(beforeHost))
    throw new DockError(
      'bad-address',
      `It is not clear where the password ends in ${hidePassword(address)}.`,
      'In a user name or a password, write / as %2F, ? as %3F, # as %23 and \\ as %5C. In a path, write @ as %40.',
    );
  if (!URL.canParse(address)) return null;
  const url = new URL(address);
  const credentials = `${url.username}:${url.password}`;
  url.username = '';
  url.password = '';
  if (credentials === ':') return { url, authorization: null };
  return { url, authorization: `Basic ${Buffer.from(unescapeQuery(credentials)).toString('base64')}` };
}
