/** A request's payload from its flags, and a response on the terminal. */
import { parseHex, toUtf8 } from '../../shared/bytes.ts';
import type { TextEncoding } from '../../shared/encodings.ts';
import { DockError, EXIT_CODES } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { AppletResponse } from '../../shared/model/messages.ts';
import type { PayloadInput } from '../../shared/schemas.ts';
import { toJson } from '../../shared/text.ts';
import { inputName, readAll } from './input.ts';
import { note, print, printJson, stream, warn } from './output.ts';

export interface PayloadOptions {
  data?: string;
  input?: string;
  hex?: string;
  attr?: string[];
  raw?: boolean;
  format?: number;
  encoding?: TextEncoding | '';
}

/** `level:int32=3` is short for the JSON `"level": {"int32": 3}`. */
function typedEntry(text: string): [string, unknown] {
  const [, key, type = '', written = ''] = /^([^=]+):([a-z]+\d*)=(.*)$/is.exec(text) ?? [];
  if (key === undefined)
    throw new DockError('bad-payload', `"${text}" is not KEY:TYPE=VALUE.`, 'Write it as in level:int32=3.');
  const isFloat = /^float/i.test(type) && written.trim() !== '' && Number.isFinite(Number(written));
  const isBool = /^bool$/i.test(type) && /^(true|false)$/i.test(written);
  return [key, { [type]: isFloat ? Number(written) : isBool ? written.toLowerCase() === 'true' : written }];
}

export async function payloadOf(
  { data, input, hex, attr, raw, format, encoding }: PayloadOptions,
  signal: AbortSignal,
): Promise<PayloadInput | undefined> {
  if (attr) return { bytes: toUtf8(JSON.stringify(Object.fromEntries(attr.map(typedEntry)))), as: 'json', format };
  if (data !== undefined) return { bytes: toUtf8(data), as: raw ? 'raw' : 'auto', format };
  if (input !== undefined) {
    const as = raw ? 'raw' : /\.json$/i.test(input) ? 'json' : 'auto';
    const file = { name: inputName(input), encoding: encoding || undefined };
    return { bytes: await readAll(input, LIMITS.frameBytes, signal), as, format, file };
  }
  if (hex === undefined && format === undefined) return undefined;
  return { bytes: parseHex(hex ?? ''), as: 'raw', format };
}

/** Attributes are printed as JSON. Other bytes go to a file or pipe exactly, and to a terminal as text or hex. */
async function printBody({ attributes, payload, hex, size }: AppletResponse): Promise<void> {
  if (attributes) print(toJson(payload, 2));
  else if (!process.stdout.isTTY) await stream(Buffer.from(hex, 'hex'));
  else if (size > 0) print(typeof payload === 'string' ? payload : hex);
}

/** `asked` names who answered, for the error. */
export async function printResponse(response: AppletResponse, json: boolean | undefined, asked: string): Promise<void> {
  response.warnings.forEach(warn);
  const status = [response.status, response.statusText].filter((part) => part !== null).join(' ');
  const error = {
    code: 'device-refused',
    message: `${asked} answered ${status}.`,
    hint: "The response's payload may say why.",
  } as const;
  if (json) {
    printJson(response.ok ? response : { ...response, error });
  } else {
    note(`${status} (${response.elapsedMs} ms)`);
    await printBody(response);
  }
  if (!response.ok) process.exitCode = EXIT_CODES[error.code];
}
