/**
 * The one way to a web server, for symbol servers and collectors alike. Credentials go only to the origin whose address
 * holds them, and no error names them. It is not built on `fetch`, which refuses credentials and takes no authorities.
 */
import { Agent, type IncomingHttpHeaders, type IncomingMessage, request as plainRequest } from 'node:http';
import { Agent as SecureAgent, request as secureRequest } from 'node:https';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createSecureContext } from 'node:tls';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { concatBytes } from '../../../shared/bytes.ts';
import { DockError, messageOf } from '../../../shared/errors.ts';
import { checkSize } from '../../../shared/limits.ts';
import type { HttpAddress } from './address.ts';
import { readCertificates, standardAuthorities } from './certificates.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 20;

/** None is asked for, but a static file server sends a file as it was uploaded. */
const DECODERS = new Map<string | undefined, () => Transform>([
  ['gzip', () => createUnzip()],
  ['deflate', () => createUnzip()],
  ['br', () => createBrotliDecompress()],
]);

/** OpenSSL's codes for a certificate that leads to no authority that we trust. */
const UNKNOWN_AUTHORITY = /^(UNABLE_TO_VERIFY_LEAF_SIGNATURE|UNABLE_TO_GET_ISSUER_CERT|.*SELF_SIGNED_CERT)/;

export interface HttpRequest extends HttpAddress {
  /** With a body it is a POST, which follows no redirect: data goes only where the user said. */
  body?: string;
  /** With names in lower case. */
  headers?: Record<string, string>;
  /** How long the server may be silent, before its answer or in the middle of it. */
  silenceMs: number;
  maxBytes: number;
  signal?: AbortSignal | undefined;
}

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  body: Uint8Array;
}

interface Trust {
  /** The certificates from the settings, which tell whether the agent is still the right one. */
  own: string;
  agent: SecureAgent;
  /** Why files from the settings were left out. */
  problems: string[];
}

async function readBody(response: IncomingMessage, { url, maxBytes }: HttpRequest): Promise<Uint8Array> {
  const decoder = DECODERS.get(response.headers['content-encoding']);
  // An error reaches the loop below through the last stream.
  const stream: Readable = decoder ? pipeline(response, decoder(), () => {}) : response;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkSize(`The answer of ${url.host}`, size, maxBytes);
    chunks.push(chunk);
  }
  return concatBytes(chunks);
}

function redirected(request: HttpRequest, location: string): HttpRequest {
  const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : null;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new DockError('bad-reply', `${request.url.host} redirects to what is no web address.`, 'Check the address.');
  url.username = '';
  url.password = '';
  return url.origin === request.url.origin
    ? { ...request, url }
    : { ...request, url, authorization: null, headers: {} };
}

/** What to do about a status that any server may give. Null for the others. */
export function adviceOnStatus(status: number, { authorization }: HttpAddress): string | null {
  if (status !== 401 && status !== 403) return null;
  return authorization
    ? 'Check the user name and the password in its address.'
    : 'If it needs a password, write its address as in https://USER:PASSWORD@HOST.';
}

export class HttpClient {
  private plainAgent: Agent | undefined;
  private standard: string[] | null = null;
  private trust: Trust | null = null;

  /** The files are read at each request, so that a new setting or a renewed certificate counts at once. */
  constructor(private readonly certificateFiles: () => readonly string[]) {}

  /** Any status is an answer. With none it throws `no-answer`, and for one beyond the limit, `too-large`. */
  async request(first: HttpRequest): Promise<HttpResponse> {
    let request = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.exchange(request).catch((error) => {
        throw this.explain(error, request.url);
      });
      const { location } = response.headers;
      if (request.body !== undefined || !location || !REDIRECTS.includes(response.status)) return response;
      request = redirected(request, location);
    }
    throw new DockError('bad-reply', `${first.url.host} redirects without end.`, 'Check the address.');
  }

  close(): void {
    this.plainAgent?.destroy();
    this.trust?.agent.destroy();
  }

  private exchange(request: HttpRequest): Promise<HttpResponse> {
    const { url, authorization, body, headers, silenceMs, signal } = request;
    const isSecure = url.protocol === 'https:';
    this.plainAgent ??= new Agent({ keepAlive: true });
    return new Promise((resolve, reject) => {
      const outgoing = (isSecure ? secureRequest : plainRequest)(url, {
        agent: isSecure ? this.secureAgent() : this.plainAgent,
        method: body === undefined ? 'GET' : 'POST',
        headers: { 'user-agent': 'wasmdock', ...headers, ...(authorization && { authorization }) },
        timeout: silenceMs,
        signal,
      });
      let isAnswered = false;
      outgoing.on('response', (response) => {
        isAnswered = true;
        const status = response.statusCode ?? 0;
        readBody(response, request).then(
          (bytes) => resolve({ status, headers: response.headers, body: bytes }),
          reject,
        );
      });
      outgoing.on('timeout', () => outgoing.destroy(new Error('it did not answer in time')));
      outgoing.on('error', (error: NodeJS.ErrnoException) => {
        // A server may close an idle connection just as it is used again.
        if (outgoing.reusedSocket && !isAnswered && error.code === 'ECONNRESET') resolve(this.exchange(request));
        else reject(error);
      });
      outgoing.end(body);
    });
  }

  private secureAgent(): SecureAgent {
    const certificates: string[] = [];
    const problems: string[] = [];
    for (const path of this.certificateFiles()) {
      try {
        certificates.push(...readCertificates(path));
      } catch (error) {
        // The servers that do not need this file still work.
        problems.push(messageOf(error));
      }
    }
    const own = certificates.join('');
    const agent = this.trust?.own === own ? this.trust.agent : this.newSecureAgent(certificates);
    this.trust = { own, agent, problems };
    return agent;
  }

  private newSecureAgent(certificates: string[]): SecureAgent {
    this.standard ??= standardAuthorities();
    const secureContext = createSecureContext({ ca: [...this.standard, ...certificates] });
    return new SecureAgent({ keepAlive: true, secureContext });
  }

  private explain(error: NodeJS.ErrnoException, { host }: URL): DockError {
    if (error instanceof DockError) return error;
    if (UNKNOWN_AUTHORITY.test(error.code ?? ''))
      return new DockError(
        'no-answer',
        [`${host} has a certificate from an authority that is not trusted.`, ...(this.trust?.problems ?? [])].join(' '),
        'Name the root certificate of that authority in the settings, or with `wasmdock settings ca-certificates FILE`.',
        { cause: error },
      );
    if (error.code === 'ERR_TLS_CERT_ALTNAME_INVALID')
      return new DockError(
        'no-answer',
        `${host} has a certificate for another name.`,
        'Use the name that its certificate has.',
        { cause: error },
      );
    // A name with several addresses fails with an error that has a code and no message.
    const reason = error.message.trim() || error.code;
    return new DockError(
      'no-answer',
      `${host} cannot be reached (${reason}).`,
      'Check its address, and that it runs.',
      { cause: error },
    );
  }
}
