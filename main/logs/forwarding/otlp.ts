/** OTLP over HTTP, in its JSON encoding. */
import { unescape as unescapeQuery } from 'node:querystring';
import { version } from '../../../package.json';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { crashLines } from '../../../shared/model/crashes.ts';
import type { LogEntry, LogLevel } from '../../../shared/model/logs.ts';
import type { HttpAddress } from '../../protocols/http/address.ts';
import { adviceOnStatus, type HttpClient, type HttpResponse } from '../../protocols/http/client.ts';
import { retryAfterMs } from '../../protocols/http/retry-after.ts';
import { plainText } from '../formats.ts';
import { readFailureReason, readReceipt } from './otlp-response.ts';
import { type Sender, Throttled } from './sender.ts';

const SEVERITIES: Record<LogLevel, number> = { debug: 5, info: 9, warn: 13, error: 17 };
/** The only statuses after which the protocol lets a request be sent again. */
const RETRYABLE = [429, 502, 503, 504];
/** As the protocol recommends. A larger response counts as a refusal. */
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

function attributes(values: Record<string, string | number | null | undefined>): object[] {
  return Object.entries(values).flatMap(([key, value]) =>
    value === null || value === undefined
      ? []
      : { key, value: typeof value === 'string' ? { stringValue: value } : { doubleValue: value } },
  );
}

function nanoseconds(time: string): string {
  return String(BigInt(Math.max(0, Date.parse(time))) * 1_000_000n);
}

function recordOf(entry: LogEntry): object {
  const { time, deviceTime, level, kind, source, uptime, crash } = entry;
  return {
    timeUnixNano: nanoseconds(deviceTime ?? time),
    observedTimeUnixNano: nanoseconds(time),
    severityNumber: SEVERITIES[level],
    severityText: level.toUpperCase(),
    body: { stringValue: plainText(entry) },
    attributes: attributes({
      'wasmdock.kind': kind,
      'wasmdock.source': source,
      'wasmdock.uptime': uptime,
      'wasmdock.applet': crash?.applet,
      'exception.message': crash?.trace.exception,
      'exception.stacktrace': crash && crashLines(crash).slice(1).join('\n'),
    }),
  };
}

export function encodeOtlp(entries: readonly LogEntry[]): string {
  const resourceLogs = [...new Set(entries.map(({ device }) => device))].map((name) => ({
    resource: { attributes: attributes({ 'service.name': name }) },
    scopeLogs: [
      {
        scope: { name: 'wasmdock', version },
        logRecords: entries.filter(({ device }) => device === name).map(recordOf),
      },
    ],
  }));
  return JSON.stringify({ resourceLogs });
}

/** `KEY=VALUE,KEY=VALUE`, with the values percent-encoded, as every OpenTelemetry exporter takes them. */
function ownHeaders(): [string, string][] {
  return (process.env.OTEL_EXPORTER_OTLP_HEADERS ?? '').split(',').flatMap((item): [string, string][] => {
    const [, key, value = ''] = /^\s*([\w-]+)\s*=(.*)$/.exec(item) ?? [];
    return key ? [[key.toLowerCase(), unescapeQuery(value.trim())]] : [];
  });
}

function failureOf({ status, headers, body }: HttpResponse, server: HttpAddress): DockError {
  const answer = `${server.url.host} answered with status ${status}`;
  const aboutCredentials = adviceOnStatus(status, server);
  // Its own words are left out here, since they may quote the password.
  if (aboutCredentials)
    return new DockError(
      'device-refused',
      `${answer}.`,
      `${aboutCredentials} A key goes in OTEL_EXPORTER_OTLP_HEADERS.`,
    );
  if (status < 400)
    return new DockError('device-refused', `${answer}.`, 'Logs follow no redirect. Name the address that it leads to.');
  const reason = readFailureReason(body);
  const message = reason ? `${answer} (${reason}).` : `${answer}.`;
  if (!RETRYABLE.includes(status))
    return new DockError(
      'device-refused',
      message,
      'Check the address, and that it takes OTLP logs as JSON over HTTP.',
    );
  const delayMs = retryAfterMs(headers);
  if (delayMs !== null) return new Throttled(`${message} It asks for a pause.`, delayMs);
  return new DockError('no-answer', message, 'The lines are kept, and sent when it takes them again.');
}

export function otlpSender(server: HttpAddress, http: HttpClient): Sender {
  const url = new URL(server.url);
  if (url.pathname === '/') url.pathname = '/v1/logs';
  return {
    async send(entries, { signal, timeoutMs }) {
      const headers = { ...Object.fromEntries(ownHeaders()), 'content-type': 'application/json' };
      const limits = { silenceMs: timeoutMs, maxBytes: MAX_RESPONSE_BYTES, signal };
      const response = await http
        .request({ ...server, ...limits, url, headers, body: encodeOtlp(entries) })
        .catch((error) => {
          if (!hasCode(error, 'too-large')) throw error;
          throw new DockError('device-refused', error.message, 'Check that the address is an OTLP collector’s.', {
            cause: error,
          });
        });
      if (response.status >= 300) throw failureOf(response, server);
      return readReceipt(response.body);
    },
    close: async () => {},
  };
}
