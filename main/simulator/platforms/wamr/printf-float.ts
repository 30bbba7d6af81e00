/** `%e`, `%f` and `%g`. JavaScript's `toFixed` rounds exact ties up where C rounds them to even, so this uses integers. */

/** `value` × 10^`places`, exactly, rounded to the nearest integer with ties to even. */
function scaled(value: number, places: number): bigint {
  let whole = value;
  let halvings = 0n;
  for (; !Number.isInteger(whole); whole *= 2) halvings++;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(places, 0));
  const denominator = 2n ** halvings * 10n ** BigInt(Math.max(-places, 0));
  const quotient = numerator / denominator;
  const twiceRest = (numerator % denominator) * 2n;
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

function withPoint(number: bigint, places: number, keepPoint: boolean): string {
  const digits = number.toString().padStart(places + 1, '0');
  const point = digits.length - places;
  return digits.slice(0, point) + (places > 0 || keepPoint ? '.' : '') + digits.slice(point);
}

/** The power of ten of the first digit, once the value is rounded to `places` more. */
function exponentOf(value: number, places: number): number {
  const exponent = Number(value.toExponential(30).split('e')[1]);
  return scaled(value, places - exponent) >= 10n ** BigInt(places + 1) ? exponent + 1 : exponent;
}

function scientific(value: number, places: number, keepPoint: boolean): string {
  const exponent = exponentOf(value, places);
  const power = `${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  return `${withPoint(scaled(value, places - exponent), places, keepPoint)}e${power}`;
}

/** `value` is not negative, and `conversion` is in lower case. */
export function formatFloat(value: number, conversion: string, precision: number, alternate: boolean): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : 'inf';
  const fixed = (places: number): string => withPoint(scaled(value, places), places, alternate);
  if (conversion === 'f') return fixed(precision);
  if (conversion === 'e') return scientific(value, precision, alternate);
  const places = Math.max(precision, 1) - 1;
  const exponent = exponentOf(value, places);
  const text = exponent < -4 || exponent > places ? scientific(value, places, alternate) : fixed(places - exponent);
  return alternate || !text.includes('.') ? text : text.replace(/\.?0*(e|$)/, '$1');
}
