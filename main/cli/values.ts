/** Parsers for option values. Commander names the option in front of their messages. */
import { isAbsolute, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { formatAddress, looksLikeAddress, parseAddress } from '../../shared/address.ts';
import { ENCODINGS, encodingNamed, type TextEncoding } from '../../shared/encodings.ts';
import { DockError } from '../../shared/errors.ts';
import { MAX_TIMER_MS } from '../../shared/limits.ts';
import { parseMoment } from '../../shared/moment.ts';
import { parseDuration } from '../../shared/units.ts';

const SIZE_UNITS: Record<string, number> = { '': 1, k: 1024, m: 1024 ** 2, g: 1024 ** 3 };

export function duration(text: string): number {
  const ms = parseDuration(text);
  if (ms === null) throw new InvalidArgumentError('Give a number and a unit, as in 500ms, 10s, 5m or 1h30m.');
  return ms;
}

/** A duration that a timer will wait for. */
export function delay(text: string): number {
  const ms = duration(text);
  if (ms < 1 || ms > MAX_TIMER_MS) throw new InvalidArgumentError('Give a time from 1ms to 24d.');
  return ms;
}

/** host_tool's `--watchdog` takes bare milliseconds, so ours does too. */
export function millisecondsOrDelay(text: string): number {
  return delay(/^\d+$/.test(text) ? `${text}ms` : text);
}

/** Milliseconds since 1970, from a time or from how long ago it was. */
export function moment(text: string): number {
  try {
    return parseMoment(text, Date.now());
  } catch (error) {
    throw error instanceof DockError ? new InvalidArgumentError(`${error.message} ${error.hint}`) : error;
  }
}

export function encoding(text: string): TextEncoding {
  const named = encodingNamed(text);
  if (!named) throw new InvalidArgumentError(`Choose from ${ENCODINGS.join(', ')}.`);
  return named;
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function size(text: string): number {
  const [, amount, unit = ''] = /^(\d+) ?([kmg]?)(?:i?b)?$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Give a number of bytes, as in 8192, 64k or 2M.');
  return Number(amount) * (SIZE_UNITS[unit] ?? 1);
}

/** Takes any letter case, and gives the choice as it is spelled here. Completion reads `choices`. */
export function oneOf<Choice extends string>(
  choices: readonly Choice[],
  aliases: Record<string, Choice> = {},
): (text: string) => Choice {
  const parse = (text: string): Choice => {
    const word = text.toLowerCase();
    const choice = choices.find((each) => each.toLowerCase() === word || each === aliases[word]);
    if (!choice) throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
    return choice;
  };
  return Object.assign(parse, { choices });
}

/** Items with commas between them. The option may also be repeated. */
export function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...text.split(',').map((item) => parse(item.trim()))];
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function regularExpression(text: string): RegExp {
  try {
    return new RegExp(text);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

/** A name or an address. The core has another working folder, so a path in an address is made absolute here. */
export function deviceSelector(text: string): string {
  if (!looksLikeAddress(text)) return text;
  const { protocol, endpoint } = parseAddress(text);
  const isRelative = 'path' in endpoint && !isAbsolute(endpoint.path) && !/^COM\d+$/i.test(endpoint.path);
  return formatAddress({ protocol, endpoint: isRelative ? { ...endpoint, path: resolve(endpoint.path) } : endpoint });
}
