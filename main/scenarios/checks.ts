/** What a scenario can expect. */

import { isDeepStrictEqual } from 'node:util';
import { parsePin } from '../../shared/board-input.ts';
import { parseHex, toHex, toUtf8 } from '../../shared/bytes.ts';
import { messageOf } from '../../shared/errors.ts';
import { everyWidget, levelName, PORT_NAMES } from '../../shared/model/board.ts';
import { crashHeadline } from '../../shared/model/crashes.ts';
import { type Body, describeBytes } from '../../shared/model/messages.ts';
import { CAPABILITIES, type Platform, titlesOfPlatformsThat } from '../../shared/platforms/registry.ts';
import { matchBounded } from '../logs/bounded-match.ts';
import type { Check, Observations } from './observations.ts';
import type { Field } from './yaml-field.ts';

const quote = JSON.stringify;

export function hexIn(field: Field, text: string = field.text()): Uint8Array {
  return field.blame(() => parseHex(text));
}

function wordsIn(field: Field, pattern: RegExp, example: string): string[] {
  const match = pattern.exec(field.text().trim());
  if (!match) throw field.fault(`"${field.text()}" is not understood.`, `Write it as in ${example}.`);
  return match.slice(1);
}

function someText(field: Field): string {
  if (!field.text())
    throw field.fault('There is nothing to look for.', 'Give the text; quote it if it starts with a #.');
  return field.text();
}

function isNone(field: Field): boolean {
  return !field.isMapping && /^(none|no|false)$/i.test(field.text());
}

function logCheck(markLines: (lines: string[]) => boolean[], isAbsence: boolean): Check {
  const check: Check = {
    isAbsence,
    markLines,
    test({ lines, lastLines }) {
      const index = lines.findIndex(({ wantedBy }) => wantedBy.includes(check));
      if (isAbsence) return index < 0 ? null : `the device printed ${quote(lines[index]?.text)}`;
      lines.splice(0, index + 1);
      const last = lastLines.length > 0 ? `the last line was ${quote(lastLines.at(-1))}` : 'nothing was printed';
      return index < 0 ? `no new line has that; ${last}` : null;
    },
  };
  return check;
}

/** macOS may save ö as o and a mark, and a web page gives no-break spaces. Neither can be seen in an editor. */
function asItLooks(text: string): string {
  return text.normalize().replaceAll('\u00a0', ' ');
}

function containing(field: Field): (lines: string[]) => boolean[] {
  const text = asItLooks(someText(field));
  return (lines) => lines.map((line) => asItLooks(line).includes(text));
}

function matching(field: Field): (lines: string[]) => boolean[] {
  const source = asItLooks(someText(field));
  try {
    const pattern = new RegExp(source);
    return (lines) => matchBounded(pattern, () => lines.map((line) => pattern.test(asItLooks(line))));
  } catch (error) {
    throw field.fault(`${messageOf(error)}.`, 'Correct the pattern, or look for plain text with log.');
  }
}

/** Text must be equal. Of attributes, only those that are named are compared. */
function bodyTest({ data, hex }: Partial<Record<'data' | 'hex', Field>>): (body: Body) => boolean {
  const wantedHex = hex && toHex(hexIn(hex));
  const attributes = data?.isMapping ? Object.entries(JSON.parse(data.json())) : null;
  const text = attributes ? undefined : data?.text();
  return ({ payload, hex: actualHex }) =>
    (wantedHex ?? actualHex) === actualHex &&
    (text === undefined || text === payload || (text === '' && actualHex === '')) &&
    (attributes ?? []).every(([key, value]) => isDeepStrictEqual(Object(payload)[key], value));
}

function showBody({ payload, hex }: Body): string {
  return payload === null ? (hex ? `the bytes ${hex}` : 'no data') : quote(payload);
}

function responseCheck(field: Field): Check {
  if (isNone(field)) return { isAbsence: true, test: ({ answer }) => answer && `it answered with ${showBody(answer)}` };
  const { status, ...body } = field.isMapping
    ? field.fields(['status', 'data', 'hex'])
    : { status: undefined, data: field };
  const wantedStatus = status?.integer(255);
  const fits = bodyTest(body);
  return {
    test({ answer }) {
      if (!answer) return 'nothing has answered';
      if (fits(answer) && (wantedStatus ?? answer.status) === answer.status) return null;
      return `it answered with ${answer.status === null ? '' : `status ${answer.status} and `}${showBody(answer)}`;
    },
  };
}

function eventCheck(field: Field, platform: Platform): Check {
  if (!CAPABILITIES[platform].hasEvents)
    throw field.fault(
      `Only ${titlesOfPlatformsThat(({ hasEvents }) => hasEvents)} has events.`,
      'Expect a log line instead.',
    );
  const { key, ...body } = field.isMapping ? field.fields(['key', 'data', 'hex']) : { key: field };
  if (!key) throw field.fault('An event needs its key.', 'Add a line such as key: tick.');
  const eventKey = someText(key);
  const fits = bodyTest(body);
  return {
    eventKey,
    test({ events }) {
      const index = events.findIndex((event) => event.key === eventKey && fits(event));
      const last = events.findLast((event) => event.key === eventKey);
      if (index < 0) return last ? `the last one had ${showBody(last)}` : 'none was published';
      events.splice(
        0,
        events.length,
        ...events.filter((event, at) => at > index || event.key !== eventKey).slice(-10_000),
      );
      return null;
    },
  };
}

/** Names the first crash as what happened instead, and notes that, so that the run's verdict does not repeat it. */
function quoteFirstCrash(seen: Observations): string | null {
  seen.quotedCrash = seen.crashes[0] ?? null;
  return seen.quotedCrash && crashHeadline(seen.quotedCrash);
}

function crashCheck(field: Field): Check {
  if (isNone(field)) return { isAbsence: true, test: quoteFirstCrash };
  const text = /^(any|yes|true)$/i.test(someText(field)) ? '' : field.text();
  return {
    test(seen) {
      const index = seen.crashes.findIndex((crash) => crashHeadline(crash).includes(text));
      if (index < 0) return quoteFirstCrash(seen) ?? 'nothing crashed';
      seen.crashes.splice(index, 1);
      return null;
    },
  };
}

function differs(actual: string, wanted: string): string | null {
  return actual === wanted.toLowerCase() ? null : `it is ${actual}`;
}

const CHECKS: Record<string, (field: Field, platform: Platform) => Check> = {
  log: (field) => logCheck(containing(field), false),
  'log-matches': (field) => logCheck(matching(field), false),
  'no-log': (field) => logCheck(containing(field), true),
  response: responseCheck,
  event: eventCheck,
  crash: crashCheck,
  led(field) {
    const [index, state = ''] = wordsIn(field, /^(\d+)\s+(on|off)$/i, '0 on');
    return {
      async test(_, probe) {
        const led = (await probe.board()).leds[Number(index)];
        return differs(led === undefined ? 'not on this board' : led ? 'on' : 'off', state);
      },
    };
  },
  pin(field) {
    const [name = '', state = ''] = wordsIn(field, /^((?:\d\.)?\d{1,3})\s+(high|low|float)$/i, '3 high');
    return {
      async test(_, probe) {
        const pin = (await probe.board()).pins.find(({ index }) => index === parsePin(name));
        return differs(pin ? levelName(pin.level) : 'not in use', state);
      },
    };
  },
  port(field) {
    const [word = '', text = ''] = wordsIn(field, /^(\S+)\s(.+)$/s, 'uart hello');
    const name = field.oneOf(PORT_NAMES, word);
    return {
      async test(_, probe) {
        const output = Buffer.from((await probe.board()).ports.find((port) => port.name === name)?.output ?? '', 'hex');
        return output.includes(Buffer.from(toUtf8(text)))
          ? null
          : `it has written ${showBody(describeBytes(output.subarray(-60)))}`;
      },
    };
  },
  store(field) {
    const [key, hex] = wordsIn(field, /^(\d+)\s+(.+)$/, '0 01000000');
    const wanted = toHex(hexIn(field, hex));
    return {
      test: async (_, probe) =>
        differs(
          (await probe.board()).store?.entries.find((entry) => entry.key === Number(key))?.hex ?? 'absent',
          wanted,
        ),
    };
  },
  widget(field) {
    const wanted = someText(field);
    return {
      async test(_, probe) {
        const texts = everyWidget((await probe.board()).widgets ?? []).flatMap(({ text }) => text || []);
        return texts.includes(wanted)
          ? null
          : `the display shows ${texts.map((text) => quote(text)).join(', ') || 'no text'}`;
      },
    };
  },
  pixel(field) {
    const [x, y, colour = ''] = wordsIn(field, /^(\d+)[\s,]+(\d+)\s+#?([\da-f]{6})$/i, '10 20 ff0000');
    return {
      async test(_, probe) {
        const { width, rgba } = await probe.pixels();
        const at = Number(x) < width ? 4 * (Number(y) * width + Number(x)) : rgba.length;
        return differs(toHex(rgba.subarray(at, at + 3)) || 'off the screen', colour);
      },
    };
  },
  exit(field) {
    const wanted = field.integer(2 ** 32 - 1);
    return {
      async test(seen, probe) {
        const { exitCode } = await probe.board();
        seen.exitWasExpected = exitCode === wanted;
        return seen.exitWasExpected
          ? null
          : exitCode === null
            ? 'it has not exited'
            : `it exited with code ${exitCode}`;
      },
    };
  },
};

/** `within` may stand beside `expect`, or inside it. */
export function readChecks(
  expect: Field,
  outerWithin: Field | undefined,
  platform: Platform,
): { check: Check; withinMs: number; line: number; text: string }[] {
  const { within = outerWithin, ...fields } = expect.fields([...Object.keys(CHECKS), 'within']);
  const entries = Object.entries(fields) as [string, Field][];
  if (entries.length === 0) throw expect.fault('It expects nothing.', `Give one of ${Object.keys(CHECKS).join(', ')}.`);
  return entries.map(([key, field]) => ({
    check: (CHECKS[key] as (typeof CHECKS)[string])(field, platform),
    withinMs: within?.duration() ?? 0,
    line: field.line,
    text: `${key} ${field.isMapping ? field.json() : quote(field.text())}${within ? ` within ${within.text()}` : ''}`,
  }));
}
