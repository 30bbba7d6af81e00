/** OTLP over HTTP, in its JSON encoding. */
import querystring from 'node:querystring';
import { version } from '../../../package.json';
import { DockError, messageOf } from '../../../shared/errors.ts';
import { crashLines } from '../../../shared/model/crashes.ts';
import type { LogEntry, LogLevel } from '../../../shared/model/logs.ts';
import { plainText } from '../formats.ts';
import type { Sender } from './sender.ts';

const SEVERITIES: Record<LogLevel, number> = { debug: 5, info: 9, warn: 13, error: 17 };
/** The only statuses after which the protocol lets a request be sent again. */
const RETRYABLE = [429, 502, 503, 504];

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
    return key ? [[key, querystring.unescape(value.trim())]] : [];
  });
}

export function otlpSender(address: string): Sender {
  const url = new URL(address);
  if (url.pathname === '/') url.pathname = '/v1/logs';
  return {
    async send(entries, { signal, timeoutMs }) {
      const response = await fetch(url, {
        method: 'POST',
        headers: [['Content-Type', 'application/json'], ...ownHeaders()],
        body: encodeOtlp(entries),
        // Logs go only where the user said.
        redirect: 'manual',
        signal: AbortSignal.any([AbortSignal.timeout(timeoutMs), ...(signal ? [signal] : [])]),
      }).catch((error) => {
        const message = `${url.host} cannot be reached (${messageOf(error.cause ?? error)}).`;
        throw new DockError('no-answer', message, 'Check that the collector is running, and takes OTLP over HTTP.');
      });
      await response.body?.cancel();
      if (response.ok) return;
      throw new DockError(
        RETRYABLE.includes(response.status) ? 'no-answer' : 'device-refused',
        `${url.host} answered with status ${response.status}.`,
        'Check the address, and OTEL_EXPORTER_OTLP_HEADERS if it needs a key.',
      );
    },
    close: async () => {},
  };
}
