/** The interface has a scheme of its own. A `file:` page would be allowed to read other files, and gets no headers. */
import { protocol } from 'electron';
import { interfaceFile } from '../core/interface-files.ts';

const SCHEME = 'wasmdock';
export const PAGE_URL = `${SCHEME}://app/`;

/** Must be called before the app is ready. */
export function declareScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
}

export function serveScheme(): void {
  protocol.handle(SCHEME, ({ url }) => {
    const file = url.startsWith(PAGE_URL) ? interfaceFile(new URL(url).pathname) : null;
    return file ? new Response(file.body, { headers: file.headers }) : new Response(null, { status: 404 });
  });
}
