/** What one cell of values can be: a number in any country's style, a truth value, or a gap. */

export type DecimalMark = '.' | ',';

/**
 * What a number shows of its file's style. `point` and `comma` prove which mark is the decimal one. In `1.200` and
 * `1,200`, the mark may be either that or a thousands separator.
 */
export type NumberShape = 'whole' | 'point' | 'comma' | 'doubtful-point' | 'doubtful-comma';

/** Room for the largest float64, written out in full. */
const MAX_NUMBER_LENGTH = 512;

/** The first that matches decides. Indian grouping has pairs of digits before the last three, as in 12,34,567. */
const SHAPES: [RegExp, NumberShape][] = [
  [/^[+-]?[1-9]\d{0,2}\.\d{3}$/, 'doubtful-point'],
  [/^[+-]?(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?$/i, 'point'],
  [/^[+-]?\d+(?:e[+-]?\d+)?$/i, 'whole'],
  [/^[+-]?[1-9]\d{0,2},\d{3}$/, 'doubtful-comma'],
  [/^[+-]?(?:\d+,\d*|,\d+)(?:e[+-]?\d+)?$/i, 'comma'],
  [/^[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:,\d\d)+,\d{3})(?:\.\d*)?$/, 'point'],
  [/^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/, 'comma'],
  [/^[+-]?[1-9]\d{0,2}(?:[\s'’]\d{3})+$/, 'whole'],
  [/^[+-]?[1-9]\d{0,2}(?:[\s'’]\d{3})+\.\d*$/, 'point'],
  [/^[+-]?[1-9]\d{0,2}(?:[\s'’]\d{3})+,\d*$/, 'comma'],
  [/^0x[\da-f]{1,13}$/i, 'whole'],
];

/** A lone k, M or B is left out, since it may multiply the number and not name its unit. */
const WITH_UNIT = /^(.*\d)\s?(?![kMB]$|[eExX]$)([%‰°\p{L}][%°/²³\p{L}]{0,7})$/u;

/** Spreadsheets write these in the language of their user. */
const TRUE_WORDS = ['true', 'wahr', 'vrai', 'verdadero', 'vero', 'waar', 'yes', 'on', 'high'];
const FALSE_WORDS = ['false', 'falsch', 'faux', 'falso', 'onwaar', 'no', 'off', 'low'];

/**
 * The last two are Home Assistant's:
 * https://developers.home-assistant.io/docs/core/integration-quality-scale/rules/entity-unavailable
 */
const GAP = /^(?:|-{1,3}|[–—]|-?nan|nat|na|<na>|#?n\/a|#nv|null|none|unavailable|unknown)$/i;

export function isGap(cell: string): boolean {
  return GAP.test(cell);
}

/** 1 or 0, or null if the cell is no such word. */
export function truthValueOf(cell: string): number | null {
  const word = cell.toLowerCase();
  if (TRUE_WORDS.includes(word)) return 1;
  return FALSE_WORDS.includes(word) ? 0 : null;
}

/** Word processors write the minus sign as U+2212. */
function withPlainMinus(cell: string): string {
  return cell.includes('\u2212') ? cell.replaceAll('\u2212', '-') : cell;
}

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

/** The shape of digits with at most a minus and a point, which is what nearly every cell is. Null for any other. */
function plainShapeOf(cell: string): NumberShape | null {
  const start = cell.charCodeAt(0) === MINUS ? 1 : 0;
  let point = -1;
  for (let index = start; index < cell.length; index++) {
    const code = cell.charCodeAt(index);
    if (code === POINT && point < 0 && index > start) point = index;
    else if (code < ZERO || code > NINE) return null;
  }
  if (point < 0) return cell.length > start ? 'whole' : null;
  const decimals = cell.length - point - 1;
  const mayBeGrouped = decimals === 3 && point - start <= 3 && cell.charCodeAt(start) !== ZERO;
  return mayBeGrouped ? 'doubtful-point' : 'point';
}

/** Null if the cell is not a number. */
export function shapeOf(cell: string): NumberShape | null {
  if (cell.length > MAX_NUMBER_LENGTH) return null;
  const plainShape = plainShapeOf(cell);
  if (plainShape || cell.includes(':')) return plainShape;
  const text = withPlainMinus(cell);
  for (const [pattern, shape] of SHAPES) {
    if (pattern.test(text)) return shape;
  }
  return null;
}

/** Parts a cell such as `21.5 °C`. Null if it is not a number with a unit. */
export function splitUnit(cell: string): { number: string; unit: string } | null {
  if (cell.length > MAX_NUMBER_LENGTH) return null;
  const [, number = '', unit = ''] = WITH_UNIT.exec(cell) ?? [];
  return shapeOf(number) ? { number, unit } : null;
}

/** `columnMark` settles a doubtful shape. NaN if the cell is not a number. */
export function numberIn(cell: string, columnMark: DecimalMark): number {
  const shape = shapeOf(cell);
  if (shape === null) return Number.NaN;
  const isDoubtful = shape === 'doubtful-point' || shape === 'doubtful-comma';
  const hasDecimalComma = isDoubtful ? columnMark === ',' : shape === 'comma';
  if (hasDecimalComma)
    return Number(
      withPlainMinus(cell)
        .replace(/[.\s'’]/g, '')
        .replace(',', '.'),
    );
  // Most cells need no cleaning, and it would double the time that a file takes.
  const plain = Number(cell);
  return Number.isNaN(plain) ? Number(withPlainMinus(cell).replace(/[,\s'’]/g, '')) : plain;
}
