/** embedded-wasm's mock files: the bus calls that a program must make, in order, and what each gives it. */
import { parse, TomlError } from 'smol-toml';
import { type DockError, faultAt } from '../../../shared/errors.ts';
import type { TextFile } from '../../../shared/schemas.ts';
import { LINE_BREAK, stripEscapes } from '../../../shared/text.ts';

export type FieldValue = number | boolean | string | number[];

export interface MockOp {
  line: number;
  kind: string;
  fields: Record<string, FieldValue>;
  /** The handle, for an init. Elsewhere, a negative one is the status to fail with. */
  res: number;
}

const FIELDS = new Map(
  Object.entries({
    i2c_init: 'port baud sda scl',
    i2c_write: 'handle addr data_out',
    i2c_read: 'handle addr data_in',
    i2c_write_read: 'handle addr data_out data_in',
    i2c_deinit: 'handle',
    spi_init: 'port baud mosi miso sck cs',
    spi_write: 'handle data_out',
    spi_read: 'handle data_in',
    spi_transfer: 'handle data_out data_in',
    spi_deinit: 'handle',
    uart_init: 'port baud tx rx',
    uart_write: 'handle flags data_out',
    uart_read: 'handle flags data_in',
    uart_deinit: 'handle',
    gpio_init: 'port pin output',
    gpio_set: 'handle state',
    gpio_get: 'handle state',
    gpio_deinit: 'handle',
  }),
);

function isIntegerIn(value: unknown, min: number, max: number): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
}

/** The value, or undefined if it does not fit; and what would have fitted. */
function convert(field: string, value: unknown): [FieldValue | undefined, string] {
  if (field === 'output') return [typeof value === 'boolean' ? value : undefined, 'true or false'];
  if (field === 'state')
    return [['high', 'low'].find((state) => state === `${value}`.toLowerCase()), '"high" or "low"'];
  if (!field.startsWith('data_'))
    return [isIntegerIn(value, -(2 ** 31), 2 ** 32 - 1) ? value | 0 : undefined, 'a whole number of 32 bits'];
  const isBytes = Array.isArray(value) && value.every((byte) => isIntegerIn(byte, 0, 255));
  return [isBytes ? value : undefined, 'a list of numbers from 0 to 255'];
}

/** The parser keeps no positions, but each op opens with `[[ops]]` or, in a list, with a brace. */
function linesOfOps(text: string): number[] {
  return text.split(LINE_BREAK).flatMap((line, index) => {
    const openings = line.replace(/"[^"]*"|'[^']*'|#.*/g, '').match(/\{|^\s*\[\[\s*(?:ops)?\s*\]\]/gi) ?? [];
    return openings.map(() => index + 1);
  });
}

function readOp(table: object, line: number, fault: (problem: string, hint: string) => DockError): MockOp {
  const { kind: given, ...values } = Object.fromEntries(
    Object.entries(table).map(([key, value]) => [key.toLowerCase(), value]),
  );
  const kind = typeof given === 'string' ? given.toLowerCase() : '';
  const names = FIELDS.get(kind)?.split(' ').concat('res');
  if (!names) {
    const problem = given === undefined ? 'This op has no kind.' : `${JSON.stringify(given)} is not a kind of op.`;
    throw fault(problem, `Use one of ${[...FIELDS.keys()].join(', ')}.`);
  }
  const stray = Object.keys(values).find((name) => !names.includes(name));
  if (stray) throw fault(`${kind} has no field "${stray}".`, `Its fields are ${names.join(', ')}.`);
  const entries = names.map((name): [string, FieldValue] => {
    const written = values[name];
    const isTable = typeof written === 'object' && !Array.isArray(written);
    const [value, expected] = convert(name, isTable ? null : written);
    if (value !== undefined) return [name, value];
    throw fault(
      name in values ? `The ${name} of this ${kind} is not valid.` : `This ${kind} lacks ${name}.`,
      `Give ${expected}.`,
    );
  });
  const { res, ...fields } = Object.fromEntries(entries);
  return { line, kind, fields, res: res as number };
}

export function readMock({ name, text: raw }: TextFile): MockOp[] {
  // Text that was copied from a web page has no-break spaces. No value in a mock has a space.
  const text = stripEscapes(raw).replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' ');
  let ops: unknown;
  try {
    ops = Object.entries(parse(text)).find(([key]) => key.toLowerCase() === 'ops')?.[1];
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.replace(/^Invalid TOML document: /, '').split('\n')[0];
    throw faultAt(name, error.line, `It is not valid TOML: ${reason}.`, 'Correct it.');
  }
  if (!Array.isArray(ops) || ops.some((op) => typeof op !== 'object'))
    throw faultAt(name, 1, 'It has no list of tables named ops.', 'Start each expected call with a line [[ops]].');
  const lines = linesOfOps(text);
  return ops.map((op, index) => {
    const line = lines[index] ?? 1;
    return readOp(op, line, (problem, hint) => faultAt(name, line, problem, hint));
  });
}
