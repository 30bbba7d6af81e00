import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { readLineFacts } from '../../main/logs/line-facts.ts';
import { numericFields } from '../../shared/log-values.ts';
import { parseMoment } from '../../shared/moment.ts';
import { parseDuration } from '../../shared/units.ts';

describe('a duration', () => {
  it.each([
    ['1h30m', 5_400_000],
    ['1 hour, 30 minutes', 5_400_000],
    ['1H and 30 MIN', 5_400_000],
    ['PT1H30M', 5_400_000],
    ['1m30s500ms', 90_500],
    ['1,5 s', 1500],
    ['.5sec', 500],
    ['1w2d', 777_600_000],
    ['0', 0],
  ])('%j is %d ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

  it.each([
    '',
    '90',
    '1h30',
    '1:30',
    '1,500s',
    '30m1h',
    '1m1m',
    '-1s',
    '1 month',
    'P1M',
    'P',
    '1h,',
    '1e3s',
    '1.2.3s',
    '5us',
  ])('%j is none', (text) => expect(parseDuration(text)).toBeNull());

  it('is the sum of its parts', () => {
    fc.assert(
      fc.property(fc.nat(99), fc.nat(99), fc.nat(99), fc.constantFrom('', ' ', ', '), (hours, minutes, ms, gap) => {
        expect(parseDuration([`${hours}h`, `${minutes}m`, `${ms}ms`].join(gap))).toBe(
          (hours * 60 + minutes) * 60_000 + ms,
        );
      }),
    );
  });
});

describe('a time, typed in Berlin on the day after the clocks went forward', () => {
  const now = Date.parse('2026-03-30T00:30:00+02:00');
  beforeEach(() => vi.stubEnv('TZ', 'Europe/Berlin'));
  afterEach(() => vi.unstubAllEnvs());

  it.each([
    ['14:30', '2026-03-30T14:30+02:00'],
    ['2:30:05.25 pm', '2026-03-30T14:30:05.250+02:00'],
    ['12am', '2026-03-30T00:00+02:00'],
    ['14:30Z', '2026-03-29T14:30Z'],
    ['today', '2026-03-30T00:00+02:00'],
    ['Yesterday', '2026-03-29T00:00+01:00'],
    ['yesterday at 14:30', '2026-03-29T14:30+02:00'],
    ['2026-03-01', '2026-03-01T00:00+01:00'],
    ['2026-03-01 14:30', '2026-03-01T14:30+01:00'],
    ['2026-03-01T14:30:00.123456-0530', '2026-03-01T14:30:00.123-05:30'],
    ['2026-03-01T24:00', '2026-03-02T00:00+01:00'],
    ['2026/3/1 14:30 UTC+9', '2026-03-01T14:30+09:00'],
    ['01.03.2026 14:30 PST', '2026-03-01T14:30-08:00'],
    ['2026-07-01 14:30 America/New_York', '2026-07-01T14:30-04:00'],
    ['2025-10-26 02:30', '2025-10-26T02:30+02:00'],
    ['2026-09-06 America/Santiago', '2026-09-06T01:00-03:00'],
    ['Mar  1 14:30:00', '2026-03-01T14:30+01:00'],
    ['29 February 2024', '2024-02-29T00:00+01:00'],
    ['10m', '2026-03-30T00:20+02:00'],
    ['10 minutes ago', '2026-03-30T00:20+02:00'],
    ['an hour ago', '2026-03-29T23:30+02:00'],
    ['-1h30m', '2026-03-29T23:00+02:00'],
    ['now', '2026-03-30T00:30+02:00'],
    ['@1772375400', '2026-03-01T14:30Z'],
  ])('%j is %s', (text, time) => expect(parseMoment(text, now)).toBe(Date.parse(time)));

  it.each([
    ['2026-02-30', '2026 has no day 30 in month 2'],
    ['2100-02-29T10:00Z', 'no day 29'],
    ['2026-13-01', 'month 13'],
    ['25:00', 'no time 25:00'],
    ['14:60', 'no time 14:60'],
    ['13pm', 'no time 13'],
    ['2026-03-29 02:30', 'skipped'],
    ['03/01/2026', 'its day or its month first'],
    ['14:30 IST', 'not a time zone'],
    ['14:30+25:00', 'not a time zone'],
    ['14:305', 'not a time'],
    ['90', 'not a time'],
    ['', 'not a time'],
  ])('%j is refused: %s', (text, problem) => expect(() => parseMoment(text, now)).toThrow(problem));

  it('is a day that exists, or is refused, in a flag and in a line of a log', () => {
    const day = fc.tuple(
      fc.integer({ min: 1999, max: 2101 }),
      fc.nat(13),
      fc.oneof(fc.nat(32), fc.integer({ min: 28, max: 31 })),
    );
    fc.assert(
      fc.property(day, (parts) => {
        const time = `${parts.map((part) => String(part).padStart(2, '0')).join('-')}T10:00:00.000Z`;
        const exists = new Date(time).toJSON() === time;
        if (exists) expect(parseMoment(time, now)).toBe(Date.parse(time));
        else expect(() => parseMoment(time, now)).toThrow('has no day');
        for (const line of [
          `${time} up`,
          `[${time}] <inf> a: up`,
          `<14>1 ${time} h a - - - up`,
          `${time} host app: up`,
        ])
          expect(readLineFacts(line, now).deviceTime).toBe(exists ? time : null);
      }),
    );
  });

  it.each(['Feb 30 10:00:00', 'Feb 29 10:00:00', 'Mar  1 25:00:00'])(
    'gives no time to a syslog line of %j',
    (stamp) => {
      expect(readLineFacts(`${stamp} host app: up`, now)).toMatchObject({ source: 'host/app', deviceTime: null });
    },
  );
});

describe('plotted values', () => {
  it.each([
    ['température=21.5 температура: 3', { température: 21.5, температура: 3 }],
    ['温度=22.5湿度：40', { 温度: 22.5, 湿度: 40 }],
    [
      'Temp (°C): 21.5, p[hPa]=1013 v_m/s=3 rh%=40 adc[0]=7',
      { 'Temp (°C)': 21.5, 'p[hPa]': 1013, 'v_m/s': 3, 'rh%': 40, 'adc[0]': 7 },
    ],
    ['u=3V/i=2mA t   = \u22124', { u: 3, i: 2, t: -4 }],
    ['t=21,5°C,rh=40,25 u=3,300', { t: 21.5, rh: 40.25, u: 3.3 }],
    ['p=101 325 Pa q=1 013,25 hPa reg=1F crc=7E2 x=12e4a', {}],
    ['t=72F i=3A r=4.7k n=1e3 took=5ms 100 times', { t: 72, i: 3, r: 4700, n: 1000, took: 5 }],
    ['acc: 0.5 -0.7 9.8 t=2.5 3 tries', { 'acc 1': 0.5, 'acc 2': -0.7, 'acc 3': 9.8, t: 2.5 }],
    ['u=0,125', { u: 0.125 }],
    ['x=1,y=2', { x: 1, y: 2 }],
    ['acc=1,-2,3', { 'acc 1': 1, 'acc 2': -2, 'acc 3': 3 }],
    ['t=21.5 pos=10,20 n=1,234', { t: 21.5, 'pos 1': 10, 'pos 2': 20, n: 1234 }],
    ['a=1,234.5', { a: 1234.5 }],
    ['a=1.234,5', { a: 1234.5 }],
    ["a=1'234.5 b=1\u202f234", { a: 1234.5, b: 1234 }],
    ['n=1,234 rgb=255,128,100 a=21,5m2', {}],
    [`${' '.repeat(1015)}a=1 b=1234`, { a: 1 }],
  ])('%j', (line, fields) => expect(Object.fromEntries(numericFields(line))).toEqual(fields));

  it.each([
    ['1,2,3', [1, 2, 3]],
    ['1,2', [1, 2]],
    ['1, 2, 3,', [1, 2, 3]],
    ['100,200,300', [100, 200, 300]],
    ['1.5,2 3', [1.5, 2, 3]],
    ['21,5;1,234', [21.5, 1.234]],
    ['21,5\t40', [21.5, 40]],
  ])('%j is %j', (line, values) => expect(numericFields(line).map(([, value]) => value)).toEqual(values));

  it('are the numbers that were printed, with either decimal mark', () => {
    const name = fc.constantFrom('t', 'Höhe', '温度', 'p (hPa)');
    const field = fc.tuple(
      name,
      fc.integer({ min: -999_999, max: 999_999 }).map((hundredths) => hundredths / 100),
    );
    fc.assert(
      fc.property(
        fc.array(field, { minLength: 1 }),
        fc.constantFrom('.', ','),
        fc.constantFrom(' ', ',', '; '),
        (fields, mark, gap) => {
          const line = fields.map(([key, value]) => `${key}=${value.toFixed(2).replace('.', mark)}`).join(gap);
          expect(numericFields(line)).toEqual(fields);
        },
      ),
    );
  });
});
