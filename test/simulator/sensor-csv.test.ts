import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RecordReader } from '../../main/simulator/setup/csv/records.ts';
import { columnOf, readReleasedSamples, readSamples } from '../../main/simulator/setup/samples.ts';

/** The columns by name, and the times as `ms`. */
function valuesOf(samples) {
  const names = [...samples.columns, ...(samples.hasTimes ? ['ms'] : [])];
  return Object.fromEntries(names.map((name, position) => [name, [...columnOf(samples, position)]]));
}

const read = (text) => valuesOf(readSamples('f', text));
const warningsOf = (text) => readSamples('f', text).warnings;
const DAY = 86_400_000;

describe('the table', () => {
  it.each([
    'time_ms,x,y\n0,1.5,-2\n500,3,4e1\n',
    'Bench log\n\nTime (s);x;y\n0;1,5;-2\n0,5;3;40\n\n',
    'Bench log,,\n,,\ntime_ms,x,y\n0,1.5,-2\n500,3,40\n,,\n',
    'sep=;\r\nt [ms];"x";y;\r\n100; 1.5 ;−2;\r\n600;3;40;\r\n',
    '# logger 2\ntime\tx\ty\n0ms\t1.5\t-2\n0.5s\t3\t40',
    'timestamp,x,y\n2026-03-01 10:00:00,"1,5",-2\n2026-03-01T10:00:00.5Z,3,40\n',
    'time_ms,\tx,\ty\r0,\t1.5,\t-2\r500,\t3,\t0x28\r',
    'millis  x  y\n  0 1.5  -2\n500   3  40 \n',
    '# time_s,x,y\n0.0e+00,1.5e+00,-2.0e+00\n5.0e-01,3.0e+00,4.0e+01\n',
    '; made by a logic analyzer\nmicroseconds,x,y\n5,1.5,-2\n500005,3,40\n',
    ',time_s,x,y\n0,0.0,1.5,-2\n1,0.5,3.0,40\n',
    '#,time_s,x,y\n1,0,1.5,-2\n2,0.5,3,40\n',
    'time,x,y\ns,°C,%\n0,1.5,-2\n0.5,3,40\n',
    'time_ms,x,y\n-,-,-\n0,1.5 °C,-2%\n500,3 °C,40%\n',
    'time_ms,x,y\n0,1.5,-2\ntime_ms,x,y\n500,3,40\n\0\0\0',
    '\x1b[32mtime_ms|x|y\x1b[0m\n0|1.5|-2\n500|3|40\n\x1a',
  ])('is found in %j, with nothing to warn of', (text) => {
    expect(read(text)).toEqual({ x: [1.5, 3], y: [-2, 40], ms: [0, 500] });
    expect(warningsOf(text)).toEqual([]);
  });

  it.each([
    ['Device,Probe\nSerial,1234\n\nx,y\n1,2\n', 'f:1: This line is passed over. The heading is taken from line 4'],
    ['x,y\n1,2\nTotal,1\n', 'f:3: The readings end here'],
    ['x,y\n1,2\nAverage,2\nMax,2\n', 'f:3: The readings end here'],
    ['x,y\n1,2\nEnd of log\n', 'f:3: The readings end here'],
    ['x,y\n1,2\n3', 'f:3: The last line is cut short'],
    ['x,note,y\n1,"cold; wet",2\n', 'f:1: The applet does not get the column "note" (text).'],
    ['x,y,spare,\n1,2,,checked\n', 'f:1: The applet does not get the columns "spare" (empty), 4 (text).'],
  ])('is found in %j, with a warning of the rest', (text, warning) => {
    expect(read(text)).toEqual({ x: [1], y: [2] });
    expect(warningsOf(text)).toEqual([expect.stringContaining(warning)]);
  });

  it.each([
    ['x;y;\n1,5;2;2026-03-01\n3;;2026-03-02\n', { x: [1.5, 3], y: [2, 2], ms: [0, DAY] }],
    ['2026-03-01\n21\n', { '2026-03-01': [21] }],
    ['1\n2\n', { value: [1, 2] }],
    ['2026-03-01\ntemp\n21\n', { temp: [21] }],
    ['temp\n21,5\n22\n', { temp: [21.5, 22] }],
    ['temp;\n21,5;\n', { temp: [21.5] }],
    ['5V,12V\n4.9,12.1\n', { '5V': [4.9], '12V': [12.1] }],
    ['low,high\n1,2\n', { low: [1], high: [2] }],
    [',0,1\n0,7,8\n', { 0: [7], 1: [8] }],
    ['logic,logic\n1,0\n', { logic: [1], logic_2: [0] }],
    ['x,note\n1,"two\nlines"\n2,5" pipe\n3', { x: [1, 2, 3] }],
    ['x,note\n1,ok\n2,3\n3,ok\n', { x: [1, 2, 3] }],
    ['door,pump\nTrue,on\nFALSCH,off\n', { door: [1, 0], pump: [1, 0] }],
    ['pump\non\noff\n', { pump: [1, 0] }],
  ])('of %j is read', (text, values) => expect(read(text)).toEqual(values));

  it('keeps the value before a gap, and says so', () => {
    const text = 'x,y\nNaN,1\n2,\n#N/A,unavailable\n4,5\n';
    expect(read(text)).toEqual({ x: [2, 2, 2, 4], y: [1, 1, 1, 5] });
    expect(warningsOf(text)).toEqual([
      'f:2: "x" has no value here, and the file has 3 more gaps. A gap keeps the value before it.',
    ]);
  });

  it.each([
    ['x\n1\nwarm\n', 'f:3: "warm" is not a number.'],
    ['x\ninf\n1\n', 'f:2: "inf" is not a number.'],
    ['x\n#DIV/0!\n1\n', 'f:2: "#DIV/0!" is not a number.'],
    ['x\nabout 3\n1\n', 'f:2: "about 3" is not a number.'],
    ['x\n1\n1e999\n', 'f:3: "1e999" is not a number.'],
    ['x\n900\n1.2k\n', 'f:3: "1.2k" is not a number.'],
    ['x\n900 mV\n1.1 V\n', 'f:3: "1.1 V" is not in mV'],
    ['x,y\n1,2\n3\n', 'f:3: It has 1 value, and should have 2.'],
    ['time_ms,x\n0,21,5\n', 'f:2: It has 3 values, and should have 2.'],
    [',x\n0.0,1\n0.5,2\n', 'f:2: Column 1 has the value "0.0", but no heading.'],
    ['1,2,3\n3,4,5\n', 'f:1: It needs a heading'],
    ['x\n', 'f:1: It holds no values.'],
    ['x\n1\n"2\n', 'f:3: A quote'],
    [`${'x,'.repeat(64)}x\n${'1,'.repeat(64)}1\n`, 'f:1: It has 65 columns of values'],
    [
      'entity_id,state\nsensor.a,1\nsensor.b,2\n',
      'f:3: It is a reading of "sensor.b", and those above are of "sensor.a".',
    ],
  ])('of %j is refused', (text, message) => expect(() => read(text)).toThrow(message));

  it('is cut into the same cells as csv-parse gives', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'ab1 ,;\t"\n') }).map((text) => `x${text}x`);
    const rows = fc.array(fc.array(cell, { minLength: 1, maxLength: 4 }), { maxLength: 4 });
    fc.assert(
      fc.property(rows, fc.constantFrom(',', ';', '\t'), fc.constantFrom('\n', '\r\n'), (cells, delimiter, end) => {
        const quote = (text) => (/[\n",;\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
        const text = cells.map((row) => row.map(quote).join(delimiter)).join(end);
        const reader = new RecordReader({ fileName: 'f', text, delimiter }, { offset: 0, line: 1 });
        const records = [];
        for (let record = reader.next(); record; record = reader.next()) records.push(record.cells);
        expect(records).toEqual(parse(text, { delimiter, relax_column_count: true }));
      }),
    );
  });
});

describe('numbers', () => {
  it.each([
    ['x;y\n21.125;40.5\n-127;40.6\n21.250;41.0\n', [21.125, -127, 21.25]],
    ['x\ty\n950\t0.5\n1,200\t1\n', [950, 1200]],
    ['x,y\n"1,234",0.5\n', [1234]],
    ['x\ty\n1,234\t0,5\n', [1.234]],
    ['x\ty\n1,234\t1\n0,125\t1\n', [1.234, 0.125]],
    ['x\ty\n1,234\t1\n12,34,567\t1\n', [1234, 1_234_567]],
    ['x;y\n1.234;1\n1.234,5;1\n', [1234, 1234.5]],
    ["x;y\n1\u202f234,500;1\n1'200;1\n", [1234.5, 1200]],
    ['x,y\n950,1\n1.200,1\n', [950, 1.2]],
    ['x\ty\n1.200\t1\n', [1.2]],
    ['x\ty\n1,2000\t1\n1,300\t1\n', [1.2, 1.3]],
  ])('take their style from the rest of %j', (text, values) => {
    expect(read(text).x).toEqual(values);
    expect(warningsOf(text)).toEqual([]);
  });

  it.each([
    ['x;y\n1,200;1\n', 1.2, '"1,200" is read as 1.2, not as 1200.'],
    ['x;y\n1.013;21,5\n', 1013, '"1.013" is read as 1013, not as 1.013.'],
  ])('say how %j was read, where the evidence is weak', (text, value, warning) => {
    expect(read(text).x).toEqual([value]);
    expect(warningsOf(text)).toEqual([expect.stringContaining(`f:2: ${warning}`)]);
  });

  it.each([
    ['x\ty\n950\t1\n1,200\t1\n', 1200],
    ['x;y\n950;1\n1.200;1\n', 1200],
    ['x;y\n950;0.5\n1.200;1\n', 1.2],
  ])('say how %j was read, where it only looks as if it had thousands', (text, value) => {
    expect(read(text).x).toEqual([950, value]);
    expect(warningsOf(text)).toEqual([expect.stringMatching(new RegExp(`^f:3: .* is read as ${value},`))]);
  });

  it('say that a letter which may be no unit was taken for one', () => {
    expect(warningsOf('lon\n122.4W\n')).toEqual([expect.stringContaining('f:2: The W in "lon" is taken for a unit')]);
  });

  it.each([
    ['x\ty\n21,125\t1\n-127\t1\n21,250\t1\n', 'f:2: "21,125" may be 21.125 or 21125'],
    ['x;y\n21.125;1\n-127;1\n21.250;1\n', 'f:2: "21.125" may be 21.125 or 21125'],
    ['x\n1,200\n', 'f:2: "1,200" may be 1.2 or 1200'],
    ['x,y\n"1,234",2\n', 'f:2: "1,234" may be 1.234 or 1234'],
    ['x\ty\n1\t2\n1,200\t2\n', 'f:3: "1,200"'],
    ['x;y\n950;1\n1,200;1\n', 'f:3: "1,200"'],
    ['time_ms;y\n0;1\n1.000;1\n', 'f:3: "1.000"'],
    ['x;y;z\n1,200;0.5;0,5\n', 'f:2: "1,200"'],
  ])('are refused where %j leaves their style open', (text, message) => expect(() => read(text)).toThrow(message));

  it('come back as they were written', () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
    fc.assert(
      fc.property(fc.array(number, { minLength: 1 }), fc.constantFrom(',', ';', '\t'), (values, delimiter) => {
        const text = [`a${delimiter}b`, ...values.map((value) => `${value}${delimiter}0.5`)].join('\n');
        expect(read(text).a).toEqual(values);
      }),
    );
  });

  it('come back from any country’s style, or are doubted aloud', () => {
    const locale = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN', 'es-ES', 'sv-SE');
    const counts = fc.array(fc.oneof(fc.integer({ min: -20_000, max: 20_000 }), fc.integer()), { minLength: 1 });
    fc.assert(
      fc.property(locale, fc.nat(4), counts, (name, decimals, given) => {
        const format = new Intl.NumberFormat(name, { minimumFractionDigits: decimals });
        const values = given.map((count) => count / 10 ** decimals);
        const delimiter = format.format(0.5).includes(',') ? ';' : '\t';
        const text = [`a${delimiter}b`, ...values.map((value) => `${format.format(value)}${delimiter}1`)].join('\n');
        let said: string;
        try {
          const samples = readSamples('f', text);
          said = samples.warnings[0] ?? JSON.stringify(valuesOf(samples).a);
        } catch (error) {
          said = error.message;
        }
        if (!/^f:\d+: ".*" (may be|is read as) /.test(said)) expect(said).toBe(JSON.stringify(values));
      }),
    );
  });
});

describe('times', () => {
  const timesOf = (heading, ...cells) => read([`"${heading}",x`, ...cells.map((cell) => `"${cell}",1`)].join('\n')).ms;

  it.each([
    ['Time (sec)', 2000],
    ['Time [s]', 2000],
    ['seconds_elapsed', 2000],
    ['Zeit/s', 2000],
    ['millis', 2],
    ['timeMs', 2],
    ['uptime_ms', 2],
    ['elapsed [min]', 120_000],
    ['Time in hours', 7_200_000],
    ['t (µs)', 0],
  ])('are in the unit of the heading %j', (heading, ms) => expect(timesOf(heading, 0, 2)).toEqual([0, ms]));

  it.each(['T', 't', 'T_min', 'T1', 'T_sensor', 'min', 'h', 'rise_time_us'])('are not in the column %j', (heading) => {
    expect(read(`${heading},x\n5,1\n3,1\n`)).toEqual({ [heading]: [5, 3], x: [1, 1] });
  });

  it.each([
    ['timestamp', '1772375400', '1772375401.5', 1500],
    ['time', '1772375400000', '1772375401500', 1500],
    ['epoch', '1772375400000000', '1772375401500000', 1500],
    ['time', '1772375400000000000', '1772375401500000000', 1500],
    ['', '2026-03-29 01:00:00+01:00', '2026-03-29 03:00:00+02:00', 3_600_000],
    ['', '2026-03-01', '2026-03-02', DAY],
    ['', '-1 days +23:59:59', '1 days 00:00:00.500000', DAY + 1500],
    ['created_at', '2026-03-01 10:00:00 UTC', '2026-03-01 10:00:15 UTC', 15_000],
    ['when', '2026/3/1 9:05:07', '2026/3/1 9:05:10', 3000],
    ['Datum', '01.02.2026 10:00', '02.02.2026 10:00', DAY],
    ['date', '12/01/2026', '13/01/2026', DAY],
    ['date', '1/12/26 11:59:00 PM', '1/13/26 12:01:00 AM', 120_000],
    ['date', '01/02/2026 10:00', '01/02/2026 10:01', 60_000],
    ['date', '26/01/02', '26/01/03', DAY],
    ['date (dd/mm/yyyy)', '01/02/2026', '02/02/2026', DAY],
    ['date (mm/dd/yyyy)', '01/02/2026', '02/02/2026', 31 * DAY],
    ['date', 'Feb 28, 2026', '1 March 2026', DAY],
    ['date', '46082.5', '46083', DAY / 2],
    ['Time', '23:59:59.750', '00:00:00.250', 500],
    ['Time', '11:59:00 vorm.', '1:00:00 nachm.', 3_660_000],
    ['Time', '14:30:00:500', '14:30:01:250', 750],
    ['time', '2026-10-25 02:59:58 CEST', '2026-10-25 02:00:00 CET', 2000],
    ['Time', '01:30.5', '01:31.0', 500],
    ['time (hh:mm)', '12:30', '12:31', 60_000],
    ['time (mm:ss)', '12:30', '12:31', 1000],
  ])('under %j run from %j to %j', (heading, from, to, ms) => expect(timesOf(heading, from, to)).toEqual([0, ms]));

  it.each([
    'Date;Time;x\n31.01.2026;23:59;1\n02.02.2026;00:01;2\n',
    'Date,Time,x\n20260131,23:59:00,1\n20260202,00:01:00,2\n',
    'Date,Time,x\n46053,23:59:00,1\n46055,00:01:00,2\n',
    'x,time\n2,2026-02-02T00:01Z\n1,2026-01-31T23:59Z\n',
  ])('are put together, and in order, from %j', (text) =>
    expect(read(text)).toEqual({ x: [1, 2], ms: [0, DAY + 120_000] }),
  );

  it.each([
    ['time,x\n14:30:00,1\n14:30:02,2\n00:00:01,3\n', 'f:4: This time is taken to be on the next day.'],
    ['time,x\n2026-03-01 14:30:00,1\n2000-01-01 00:00:00,3\n', 'f:1: Its times fall'],
    ['time_s,x\n0,1\n0,2\n1,3\n2,4\n3,5\n', 'f:1: The applet never gets 1 row of 5'],
    ['t,x\n1,1\n2,2\n', 'f:1: "t" is taken for a value'],
  ])('are doubted aloud in %j', (text, warning) =>
    expect(warningsOf(text)).toEqual([expect.stringContaining(warning)]),
  );

  it.each([
    ['time,x\n0,1\n5,2\n', 'f:3: "5" is not a time with a unit.'],
    ['t,rh\n0,40\n2,41\n', 'f:3: "2" is not a time with a unit.'],
    ['time,x\n2026030110,1\n2026030111,2\n', 'f:2: "2026030110" is not a time with a unit.'],
    ['time,x\n10h30 du matin,1\n', 'f:2: "10h30 du matin" is not a time'],
    ['ms,x\n5,1\n\n4,2\n', 'f:4: Its time is before that of the row above.'],
    ['ms,x\n5,1\n,2\n', 'f:3: It has no time.'],
    ['date,x\n01/02/2026,1\n02/02/2026,2\n', 'f:2: "01/02/2026" may have its day or its month first'],
    ['date,x\n12/01/2026,1\n12/11/2026,2\n', 'f:2: "12/01/2026" may have its day or its month first'],
    ['date,x\n13/01/2026,1\n01/14/2026,2\n', 'f:3: "01/14/2026" is not a date.'],
    ['date,x\n2026-02-28,1\n2026-02-30,2\n', 'f:3: "2026-02-30" is not a date.'],
    ['time,x\n12:30,1\n12:31,2\n', 'f:2: "12:30" may be hours and minutes, or minutes and seconds.'],
    ['time,x\n2026-03-29 01:00 CET,1\n2026-03-29 03:00 EST,2\n', 'f:3: "2026-03-29 03:00 EST" names another'],
  ])('are refused in %j', (text, message) => expect(() => read(text)).toThrow(message));

  it.each([
    ['uptime,x\n0,1\n5,2\n', '"uptime" is taken for a value'],
    ['board_time_ms,x\n0,1\n5,2\n', '"board_time_ms" is taken for a value'],
    ['date,x\n2026-03-01,1\n2026-03-01,2\n', 'The applet never gets 1 row of 2'],
  ])('get a warning in %j', (text, warning) => expect(warningsOf(text)).toEqual([expect.stringContaining(warning)]));

  it('come back from dates in any order, or are refused as ambiguous', () => {
    const forms = fc.constantFrom('Y-M-D', 'D.M.Y', 'D/M/Y', 'M/D/Y');
    const steps = fc.array(fc.integer({ min: 1, max: 20 * 86_400 }), { minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(forms, fc.integer({ min: 1e9, max: 2e9 }), steps, (form, start, seconds) => {
        const ms = [0];
        for (const step of seconds) ms.push(ms.at(-1) + step * 1000);
        const cells = ms.map((offset) => {
          const [Y, M, D, clock] = new Date(start * 1000 + offset).toISOString().split(/[-T.]/);
          return `${form.replace(/[YMD]/g, (part) => ({ Y, M, D })[part])} ${clock}`;
        });
        let result: unknown;
        try {
          result = timesOf('time', ...cells);
        } catch (error) {
          if (form.includes('/') && error.message.includes('its day or its month first')) return;
          throw error;
        }
        expect(result).toEqual(ms);
      }),
    );
  });
});

describe('the layout of a logger', () => {
  it.each([
    [
      'HOBO',
      '"Plot Title: shed"\n"#","Date Time, GMT+01:00","Temp, °C (LGR S/N: 7)","Stopped (LGR S/N: 7)"\n1,03/13/26 11:59:59 AM,4.125,\n2,03/13/26 12:00:00 PM,4.5,Logged\n',
      ['Temp, °C (LGR S/N: 7)', '#'],
    ],
    [
      'Campbell TOA5',
      '"TOA5","shed","CR300","7","os","CPU:shed","9","Fast"\n"TIMESTAMP","RECORD","AirT"\n"TS","RN","Deg C"\n"","","Avg"\n"2026-03-01 10:00:00",8,4.125\n"2026-03-01 10:00:01",9,4.5\n',
      ['AirT', 'RECORD'],
    ],
    ['Sensor Logger', 'time,seconds_elapsed,z\n1.77E+18,0.25,4.125\n1.77E+18,1.25,4.5\n', ['z', 'time']],
    [
      'ThingSpeak',
      'created_at,entry_id,field1,field2\n2026-03-01 10:00:00 UTC,8,4.125,\n2026-03-01 10:00:01 UTC,9,4.5,\n',
      ['field1', 'entry_id'],
    ],
    [
      'Home Assistant',
      'entity_id,state,last_changed\nsensor.shed,4.125,2026-03-01T10:00:00.000Z\nsensor.shed,4.5,2026-03-01T10:00:01.000Z\n',
      ['state'],
    ],
    [
      'InfluxDB',
      '#default,_result,,,,,\n,result,table,_start,_time,_value,_field\n,,0,2026-03-01T00:00:00Z,2026-03-01T10:00:00Z,4.125,t\n,,0,2026-03-01T00:00:00Z,2026-03-01T10:00:01Z,4.5,t\n',
      ['_value', 'table'],
    ],
    [
      'an Arduino with a real-time clock',
      'millis,stamp,datetime,temp\n999, 1772359200, "2026/3/1 10:0:0", 4.125\n1999, 1772359201, "2026/3/1 10:0:1", 4.5\n',
      ['temp', 'stamp'],
    ],
  ])('gives the measurement first, for %s', (_, text, columns) => {
    expect(readSamples('f', text).columns).toEqual(columns);
    expect(read(text)).toMatchObject({ [columns[0]]: [4.125, 4.5], ms: [0, 1000] });
  });
});

it.each([
  ['x\ty\n1,234\t2\n', { x: [1.234], y: [2] }],
  ['millis,x\n9,1\n3,2\n', { millis: [9, 3], x: [1, 2] }],
])('reads %j as release 0.1.0 did, for a device that was saved with it', (text, values) => {
  const samples = readReleasedSamples('f', text);
  expect(() => read(text)).toThrow();
  expect(valuesOf(samples)).toEqual(values);
  expect(samples.warnings[0]).toContain('as it was when the device was saved');
});
