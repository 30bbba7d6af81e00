/** The built interface, as both hosts serve it: the browser's over HTTP, and the desktop's over its own scheme. */
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { productPath } from '../store/paths.ts';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Only the dialog library needs inline styles. No script runs that is not one of our files. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export interface InterfaceFile {
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer>;
}

/** Null for any path that is not exactly that of one of the files, so none can lead elsewhere. */
export function interfaceFile(urlPath: string): InterfaceFile | null {
  const folder = productPath('dist', 'renderer');
  const wanted = urlPath === '/' ? 'index.html' : urlPath.slice(1);
  const name = readdirSync(folder).find((candidate) => candidate === wanted);
  const type = name && CONTENT_TYPES[extname(name)];
  if (!name || !type) return null;
  const headers = {
    'Content-Type': type,
    'Content-Security-Policy': CONTENT_SECURITY_POLICY,
    'X-Content-Type-Options': 'nosniff',
    // The page's address holds the token.
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-store',
  };
  return { headers, body: readFileSync(join(folder, name)) };
}
