import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { demangle } from '../../main/symbols/demangle.ts';
import { isCall } from '../../main/wasm/instructions.ts';
import { WASM_HEADER } from '../../main/wasm/sections.ts';
import { hex } from '../../shared/units.ts';
import { tempFile } from '../support/files.ts';
import { symbolsAt } from '../support/traces.ts';
import { peer } from './peers.ts';

const folder = peer('DIFFERENTIAL_MODULES');

it.each(readdirSync(folder))('agrees with llvm-symbolizer on every call in %s', (name) => {
  const symbols = symbolsAt(join(folder, name));
  const { module, codeStart } = symbols;
  const calls = Array.from({ length: module.functionCount }, (_, functionIndex) =>
    symbols
      .instructionsOf(functionIndex)
      .filter(isCall)
      .map(({ start }) => ({ functionIndex, offset: start })),
  ).flat();
  // With the rest of the module there, LLVM takes the outermost name from a table that it reads wrongly.
  const debugOnly = module.sections
    .filter((each) => each.name.startsWith('.debug_'))
    .map(({ header, end }) => module.bytes.subarray(header, end));
  const path = tempFile(name, Buffer.concat([Uint8Array.from(WASM_HEADER), ...debugOnly]));
  const input = calls.map(({ offset }) => `${hex(offset - codeStart)}\n`).join('');
  const ask = (...flags) =>
    String(
      execFileSync(peer('LLVM_SYMBOLIZER'), ['--no-debuginfod', '--output-style=JSON', `--obj=${path}`, ...flags], {
        input,
        maxBuffer: 2 ** 30,
      }),
    )
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).Symbol);
  const mangled = ask('--no-demangle');
  const demangled = ask();
  const ours = symbols.locate(calls);

  let withLines = 0;
  let names = 0;
  let spelledAlike = 0;
  calls.forEach(({ offset }, index) => {
    const { locations } = ours[index];
    const theirs = mangled[index].map(({ FileName, Line, Column }) => [
      Line ? FileName : null,
      Line || null,
      (Line && Column) || null,
    ]);
    expect(
      locations.map(({ file, line, column }) => [line && file, line, column]),
      hex(offset),
    ).toEqual(theirs);
    withLines += Number(locations[0].line !== null);
    mangled[index].forEach(({ FunctionName }, depth) => {
      if (!FunctionName) return;
      // It is the same function, though an uncommon name may be spelled in the other demangler's way.
      const spellings = [demangled[index][depth].FunctionName, demangle(FunctionName)];
      expect(spellings, hex(offset)).toContain(locations[depth].function);
      names++;
      spelledAlike += Number(spellings[0] === locations[depth].function);
    });
  });
  expect(withLines).toBeGreaterThan(calls.length / 2);
  console.log(
    `${name}: ${calls.length} calls, ${withLines} with lines; ${spelledAlike} of ${names} names spelled alike`,
  );
});
