const SPACES = ['Generic', 'User', 'Internal', 'World'] as const;
const CODES = [
  'Generic',
  'NotImplemented',
  'NotFound',
  'InvalidLength',
  'InvalidAlign',
  'NoPermission',
  'NotEnough',
  'InvalidState',
  'InvalidArgument',
  'OutOfBounds',
] as const;

type Space = (typeof SPACES)[number];
type Code = (typeof CODES)[number];
export type ErrorName = `${Space}:${Code}`;

function nameOr(names: readonly string[], value: number, digits: number): string {
  return names[value] ?? `[${value.toString(16).padStart(digits, '0')}]`;
}

/** Wasefire's one kind of error: whose fault it is, and what went wrong. Its message is upstream's, as in `User:NotFound`. */
export class WasefireError extends Error {
  constructor(
    readonly space: number,
    readonly code: number,
  ) {
    super(`${nameOr(SPACES, space, 2)}:${nameOr(CODES, code, 4)}`);
  }

  /** As an import returns it to an applet. */
  get result(): number {
    return ~((this.space << 16) | this.code);
  }
}

export function fail(name: ErrorName): WasefireError {
  const [space, code] = name.split(':') as [Space, Code];
  return new WasefireError(SPACES.indexOf(space), CODES.indexOf(code));
}

export function check(condition: unknown, otherwise: ErrorName): asserts condition {
  if (!condition) throw fail(otherwise);
}

export function isError(error: unknown, name: ErrorName): boolean {
  return error instanceof WasefireError && error.message === name;
}
