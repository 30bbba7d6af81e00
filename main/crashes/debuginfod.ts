/** Asks the symbol servers that the user has named. All that they are told is a build id and, for a source, its path. */
import { DockError, toErrorData } from '../../shared/errors.ts';
import { type HttpAddress, hidePassword, parseHttpAddress } from '../protocols/http/address.ts';
import { adviceOnStatus, type HttpClient } from '../protocols/http/client.ts';

const SILENCE_MS = 10_000;

export interface ServerQuery {
  buildId: string;
  /** `debuginfo`, or `source` and the parts of a path. */
  route: string[];
  maxBytes: number;
}

export interface Lookup {
  /** Null if no server has it. */
  bytes: Uint8Array | null;
  /** What went wrong with the servers that neither gave it nor said that they lack it. */
  problems: string[];
}

/** The variable holds URLs with spaces between, and may hold other words. */
export function serversIn(list: string = ''): string[] {
  return list.split(/\s+/).filter((word) => /^https?:\/\//i.test(word));
}

export function parseSymbolServer(address: string): HttpAddress {
  const server = parseHttpAddress(address);
  if (server) return server;
  throw new DockError(
    'bad-address',
    `"${hidePassword(address)}" is not a symbol server's address.`,
    'Write it as in https://symbols.example.com.',
  );
}

async function download(http: HttpClient, address: string, query: ServerQuery): Promise<Uint8Array | null> {
  const server = parseSymbolServer(address);
  const path = ['buildid', query.buildId, ...query.route].map(encodeURIComponent).join('/');
  server.url.pathname = `${server.url.pathname.replace(/\/+$/, '')}/${path}`;
  const { status, body } = await http.request({ ...server, silenceMs: SILENCE_MS, maxBytes: query.maxBytes });
  if (status === 200) return body;
  if (status === 404) return null;
  const advice = adviceOnStatus(status, server) ?? 'Check its address, or try again later.';
  throw new DockError('bad-reply', `It answered with status ${status}.`, advice);
}

export async function lookUp(http: HttpClient, servers: readonly string[], query: ServerQuery): Promise<Lookup> {
  const problems: string[] = [];
  for (const server of servers) {
    try {
      const bytes = await download(http, server, query);
      if (bytes) return { bytes, problems };
    } catch (error) {
      const { code, message, hint } = toErrorData(error);
      const advice = code === 'too-large' ? '' : ` ${hint}`;
      problems.push(`The symbol server ${hidePassword(server)} failed. ${message}${advice}`);
    }
  }
  return { bytes: null, problems };
}
