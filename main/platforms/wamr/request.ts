import { deferred, sleep } from '../../../shared/async.ts';
import { DockError, hasCode } from '../../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../shared/limits.ts';
import { type Crash, crashHeadline } from '../../../shared/model/crashes.ts';
import type { AppletResponse, Method } from '../../../shared/model/messages.ts';
import type { Inputs } from '../../../shared/schemas.ts';
import { formatDuration } from '../../../shared/units.ts';
import type { Response } from '../../protocols/wamr/packets.ts';
import { describePayload, encodePayload, type Payload } from '../../protocols/wamr/payload.ts';
import { isSuccess, statusText } from '../../protocols/wamr/status.ts';
import type { AppletRequest } from '../driver.ts';
import { reported, type WamrAppletConnection } from './install.ts';

interface EncodedRequest {
  method: Method;
  url: string;
  payload: Payload;
  /** What the payload lost in being encoded. */
  warnings: string[];
}

interface SentRequest extends EncodedRequest {
  timeoutMs: number;
}

/** A handler can answer and then trap, and its answer can be the slower to arrive. */
const LATE_ANSWER_MS = 100;

/** A request to `/app/NAME/PATH` reaches the applet as `PATH`. */
function causedBy({ applet, request }: Crash, url: string): boolean {
  return request !== null && (url === request || url.replace(/^\//, '') === `app/${applet}/${request}`);
}

function crashedInstead(url: string, crash: Crash): DockError {
  const hint = `\`wasmdock crashes show ${crash.id}\` shows it with its source.`;
  return new DockError('handler-crashed', `${url} got no answer: ${crashHeadline(crash)}.`, hint, { crash });
}

/** Silence is how nearly everything fails in WAMR. Asking the manager tells a dead device from a URL with no owner. */
async function explainSilence(
  connection: WamrAppletConnection,
  { url, timeoutMs }: SentRequest,
  silence: DockError,
): Promise<DockError> {
  const { client, session, wait } = connection;
  const applets = await client
    .list({ ...wait, timeoutMs: Math.max(wait.timeoutMs - timeoutMs, Math.min(timeoutMs, 1000)) })
    .catch(() => null);
  if (!applets) return silence;
  const names = applets.map(
    (applet) => `${applet.name}${reported(connection, applet).status ? ' (stopped; restart it)' : ''}`,
  );
  const installed = names.length > 0 ? `Installed: ${names.join(', ')}.` : 'No applet is installed.';
  const causes =
    "WAMR sends no reply if no applet owns the URL, if its handler traps, or if the request does not fit the applet's heap.";
  const next = session.has('console')
    ? 'Check the URL and the log.'
    : "Check the URL, and add the device's console to see traps.";
  return new DockError(
    'no-answer',
    `The device is up, but nothing answered ${url} within ${formatDuration(timeoutMs)}.`,
    `${causes} ${installed} ${next}`,
  );
}

/** A real device does not say which applet trapped, so with several there, a trap may be a bystander's. */
async function isSurelyOurs({ client, wait }: WamrAppletConnection, crash: Crash): Promise<boolean> {
  return !crash.guessed || (await client.list(wait).catch(() => [])).length === 1;
}

/** A handler that traps sends no reply, so the console is watched too, and the crash is the answer. */
async function responseOrCrash(connection: WamrAppletConnection, sent: SentRequest): Promise<Response> {
  const { client, device, wait } = connection;
  const { method, url, payload, timeoutMs } = sent;
  const crashed = deferred<never>();
  let suspect: Crash | undefined;
  const stopWatching = device.recorder.crashed.on(async (crash) => {
    if (!causedBy(crash, url)) return;
    suspect = crash;
    await sleep(LATE_ANSWER_MS);
    if (await isSurelyOurs(connection, crash)) crashed.reject(crashedInstead(url, crash));
  });
  const over = new AbortController();
  const signal = AbortSignal.any(wait.signal ? [wait.signal, over.signal] : [over.signal]);
  const answer = client.request(method, url, payload, { timeoutMs, signal }).catch(async (error) => {
    if (!hasCode(error, 'no-answer')) throw error;
    const silence = await explainSilence(connection, sent, error);
    await device.recorder.reader.settled();
    throw suspect ? crashedInstead(url, suspect) : silence;
  });
  try {
    return await Promise.race([answer, crashed.promise]);
  } finally {
    stopWatching();
    over.abort();
  }
}

export function encodeRequest({ url, method, payload: given }: AppletRequest): EncodedRequest {
  if (!url)
    throw new DockError(
      'bad-usage',
      'A request to a WAMR device needs a URL.',
      'Give one that an applet registered, as in /echo.',
    );
  const { warnings, ...payload } = encodePayload(given);
  return { method, url, payload, warnings };
}

export async function request(
  connection: WamrAppletConnection,
  input: Inputs['applets.request'],
): Promise<AppletResponse> {
  const { url, method = 'GET', payload, timeoutMs = DEFAULT_TIMEOUT_MS } = input;
  if (input.tunnel)
    throw new DockError('unsupported', 'Only Wasefire has a tunnel.', 'Use `wasmdock applet request URL`.');
  const encoded = encodeRequest({ url, method, payload });
  const sentAt = performance.now();
  const response = await responseOrCrash(connection, { ...encoded, timeoutMs });
  const { status } = response;
  const elapsedMs = Math.round(performance.now() - sentAt);
  return {
    status,
    statusText: statusText(status),
    ok: isSuccess(status),
    ...describePayload(response),
    elapsedMs,
    warnings: encoded.warnings,
  };
}
