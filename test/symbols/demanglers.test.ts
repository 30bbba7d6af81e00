/** The engine demangles common C++ names itself, for speed. This holds it to the library, which does the rest. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { Damage } from '../../main/symbols/damage.ts';
import { Dwarf } from '../../main/symbols/dwarf/dwarf.ts';
import { buildOf, CASES } from '../support/traces.ts';

// Without the library behind it, a name that the engine passes on stays mangled.
vi.mock('../../main/symbols/demangle.ts', () => ({ demangle: (name) => name }));
const { demangle: byLibrary } = await vi.importActual('../../main/symbols/demangle.ts');

const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
/** A unit with children, and a function with a low_pc, a high_pc and a linkage_name. */
const ABBREVIATIONS = Buffer.of(1, 0x11, 1, 0, 0, 2, 0x2e, 0, 0x11, 0x01, 0x12, 0x0b, 0x6e, 0x08, 0, 0, 0);

/** Through DWARF 4 that has a function of one byte for each name. */
function byEngine(names: string[]) {
  const addresses = names.map((_, index) => index + 1);
  const functions = names.flatMap((name, index) => [Buffer.of(2), u32(addresses[index]), Buffer.from(`\x01${name}\0`)]);
  const unit = Buffer.concat([Buffer.of(4, 0), u32(0), Buffer.of(4, 1), ...functions, Buffer.of(0)]);
  const sections = { '.debug_info': Buffer.concat([u32(unit.length), unit]), '.debug_abbrev': ABBREVIATIONS };
  const found = new Dwarf((name) => sections[name] ?? Buffer.alloc(0), new Damage(), false).find(addresses, 'lines');
  return addresses.map((address) => found.get(address).locations[0].function);
}

function expectAgreement(names: string[]) {
  const ours = byEngine(names);
  const compared = names
    .map((name, index) => ({ name, engine: ours[index], library: byLibrary(name) }))
    .filter(({ name, engine }) => engine !== name);
  expect(compared.length).toBeGreaterThan(names.length / 2);
  expect(compared.filter(({ engine, library }) => engine !== library).slice(0, 10)).toEqual([]);
}

it('agrees on the names that clang gave the C++ fixtures', () => {
  const builds = CASES.filter((name) => name.startsWith('cpp-')).map((name) => readFileSync(buildOf(name), 'latin1'));
  expectAgreement([...new Set(builds.join().match(/(?<=\0)_Z\w+(?=\0)/g))]);
});

it('agrees on generated names', () => {
  const joined = (...parts) =>
    fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));
  const some = (part) => fc.array(part, { minLength: 1, maxLength: 3 }).map((all) => all.join(''));
  const identifier = fc.constantFrom('3app', '6Filter', '1f', '8on_event');
  const builtin = fc.constantFrom(...'bcahstijlmxyfdew');
  const literal = fc.constantFrom('Li3E', 'Lin7E', 'Lj4E', 'Ll5E', 'Lm6E', 'Lx1E', 'Lb0E', 'Lb1E');
  const plain = fc.oneof(builtin, identifier, joined('N', identifier, some(identifier), 'E'), joined('St', identifier));
  const templateArguments = joined('I', some(fc.oneof(plain, literal)), 'E');
  const named = fc.oneof(plain, joined(identifier, templateArguments));
  const type = joined(fc.constantFrom('', 'P', 'PK', 'R', 'RK', 'O', 'PP', 'PVK'), named);
  const parameters = fc.oneof(fc.constant('v'), some(type));
  const member = fc.oneof(identifier, fc.constantFrom('C2', 'D2', 'pl', 'eq', 'ix', 'cl', 'aS', 'ls'));
  const scope = joined(fc.constantFrom('_ZN', '_ZNK'), some(identifier));
  const name = fc.oneof(
    joined('_Z', identifier, parameters),
    joined(scope, member, 'E', parameters),
    joined(scope, member, 'E', some(type), fc.constantFrom('S_', 'RKS_')),
    joined(scope, templateArguments, identifier, 'E', parameters),
    joined('_Z', identifier, 'I', plain, 'E', type, fc.constantFrom('T_', 'PKT_'), some(type)),
  );
  expectAgreement(fc.sample(name, { numRuns: 2000, seed: 1 }));
});
