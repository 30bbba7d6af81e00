import { formatString } from '../printf.ts';
import type { HostFunction, WamrImportContext, WamrImports } from './group.ts';

type Name = `${'' | 'v'}${'' | 's' | 'sn'}printf` | 'puts' | 'putchar';

export function stdioImports({ board: { console }, memory }: WamrImportContext): WamrImports<Name> {
  const print = (text: string): number => {
    console.write(text);
    return text.length;
  };
  // In WebAssembly a variadic function takes a pointer to its arguments, so the `v` forms are the same functions.
  const printf: HostFunction = (format, values) => print(formatString(memory, format, values));
  const snprintf = (to: number, size: number, format: number, values: number): number => {
    const text = formatString(memory, format, values);
    if (size > 0) memory.writeString(to, text.slice(0, size - 1));
    return text.length;
  };
  const sprintf: HostFunction = (to, format, values) => snprintf(to, Infinity, format, values);
  return {
    printf,
    vprintf: printf,
    sprintf,
    vsprintf: sprintf,
    snprintf,
    vsnprintf: snprintf,
    puts: (text) => print(`${memory.string(text)}\n`),
    putchar: (byte) => print(String.fromCharCode(byte & 0xff)),
  };
}
