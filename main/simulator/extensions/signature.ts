/** An extension's signatures, as in `(key: bytes, out) -> i32`. docs/extensions.md lists the kinds. */
import { signature } from '../../wasm/module.ts';

/** The wasm parameters that each kind takes, and how the timeline shows it. */
const PARAMETERS = {
  i32: ['i32', '$'],
  u32: ['i32', '$'],
  bool: ['i32', '$'],
  i64: ['i64', '$'],
  f32: ['f32', '$'],
  f64: ['f64', '$'],
  optional: ['i64', '$'],
  pointer: ['i32', '$:address'],
  string: ['i32', '$:string'],
  text: ['i32 i32', '$:text'],
  bytes: ['i32 i32', '$:bytes'],
  bytes64: ['i64', '$:bytes64'],
  buffer: ['i32 i32', '$:address, length'],
  // These carry the result, and the function does not get them.
  cell: ['i32', '$:address'],
  length: ['i32', '$:address'],
  out: ['i32 i32', '$:address, capacity'],
  out64: ['i64', '$'],
  partial: ['i32', '$'],
} as const;

const RESULTS = { i32: 'i32', bool: 'i32', i64: 'i64', f32: 'f32', f64: 'f64', heap: 'i32', heap64: 'i64' } as const;

export type ParameterKind = keyof typeof PARAMETERS;

export interface Signature {
  parameters: ParameterKind[];
  result: keyof typeof RESULTS | null;
  /** As the module must import it. */
  type: string;
  form: string;
}

function oneOf<Table extends object>(table: Table, word: string, what: string): keyof Table {
  if (Object.hasOwn(table, word)) return word as keyof Table;
  throw new Error(`"${word}" is not a kind of ${what}; use ${Object.keys(table).join(', ')}`);
}

function checkOutParameters({ parameters, result }: Pick<Signature, 'parameters' | 'result'>): void {
  const count = (...kinds: ParameterKind[]): number => parameters.filter((kind) => kinds.includes(kind)).length;
  const outs = count('out', 'out64');
  const cells = count('cell');
  const heaps = result === 'heap' || result === 'heap64' ? 1 : 0;
  if (outs + cells + heaps > 1) throw new Error('bytes can go back in only one way: by cell, by out or by heap');
  if (count('partial') > outs) throw new Error('partial needs an out');
  const lengthsAllowed = result === 'heap' ? 1 : 0;
  if (count('length') > lengthsAllowed) throw new Error('length needs the result heap');
  // An out parameter may go without a result. A cell may not.
  const resultIsLength = cells > 0 || (outs > 0 && result !== null);
  if (resultIsLength && result !== 'i32' && result !== 'i64')
    throw new Error('the result is the length, and so must be i32 or i64');
}

export function parseSignature(text: string): Signature {
  const [, list, resultWord] = /^\(([^()]*)\)(?:\s*->\s*(\w+))?$/.exec(text.trim().toLowerCase()) ?? [];
  if (list === undefined) throw new Error(`"${text}" is not a signature such as (name: string, i32) -> i32`);
  const named = (list.trim() ? list.split(',') : []).map((item) => {
    const [, name, word = ''] = /^(?:(\w+)\s*:)?\s*(.*)$/s.exec(item.trim()) ?? [];
    return { name: name ?? word, kind: oneOf(PARAMETERS, word, 'parameter') };
  });
  const parameters = named.map(({ kind }) => kind);
  const result = resultWord === undefined ? null : oneOf(RESULTS, resultWord, 'result');
  checkOutParameters({ parameters, result });
  return {
    parameters,
    result,
    type: signature(
      parameters.flatMap((kind) => PARAMETERS[kind][0].split(' ')),
      result ? [RESULTS[result]] : [],
    ),
    form: `(${named.map(({ name, kind }) => PARAMETERS[kind][1].replace('$', name)).join(', ')})`,
  };
}
