import { takes } from './demangle-io';

// biome-ignore format: a table
const OPERATORS: StaticArray<string> = [
  'cl', '()', 'ix', '[]', 'aS', '=', 'de', '*', 'pt', '->', 'eq', '==', 'ne', '!=', 'lt', '<', 'gt', '>', 'le', '<=',
  'ge', '>=', 'pl', '+', 'mi', '-', 'ml', '*', 'dv', '/', 'pp', '++', 'mm', '--', 'pL', '+=', 'mI', '-=', 'ls', '<<',
  'rs', '>>', 'nt', '!', 'an', '&', 'or', '|', 'nw', ' new', 'na', ' new[]', 'dl', ' delete', 'da', ' delete[]',
];

// biome-ignore format: a table
const BUILTIN_TYPES: StaticArray<string> = [
  'i', 'int', 'v', 'void', 'c', 'char', 'b', 'bool', 'j', 'unsigned int', 'm', 'unsigned long', 'h', 'unsigned char',
  'l', 'long', 'a', 'signed char', 's', 'short', 't', 'unsigned short', 'x', 'long long', 'y', 'unsigned long long',
  'f', 'float', 'd', 'double', 'e', 'long double', 'w', 'wchar_t', 'z', '...', 'Dn', 'std::nullptr_t', 'Da', 'auto',
];

const LITERAL_SUFFIXES: StaticArray<string> = ['i', '', 'j', 'u', 'l', 'l', 'm', 'ul', 'x', 'll', 'y', 'ull'];

/** Each table has a code, then what it stands for. */
function take(table: StaticArray<string>): string | null {
  for (let index = 0; index < table.length; index += 2) if (takes(table[index])) return table[index + 1];
  return null;
}

export function takeOperator(): string | null {
  return take(OPERATORS);
}

export function takeBuiltinType(): string | null {
  return take(BUILTIN_TYPES);
}

export function takeLiteralSuffix(): string | null {
  return take(LITERAL_SUFFIXES);
}
