/** Builds the symbolication benchmark: a C++ module with 11 MB of DWARF in 200 units, and one ten times as large. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../lib/tools.mjs';

const UNITS = 200;
const PER_UNIT = 50;
const FUNCTIONS = UNITS * PER_UNIT;
/** Coprime with the number of functions, so the chain of calls visits each once and keeps changing unit. */
const STRIDE = 3571;

const HEADER = `#pragma once
extern volatile int sink;
namespace plant {
template <typename State, int Gain> struct Filter {
    static int apply(State &s, int x) {
        s.level = s.level * Gain + x;
        return s.level ^ s.limit;
    }
};
template <typename State, int (*Next)(int, int)> struct Stage {
    static int forward(State &s, int depth, int x) {
        if (depth == 0)
            __builtin_trap();
        int result = Next(depth - 1, x);
        sink = result;
        return result + s.limit;
    }
};
}
`;

const ENTRY = `volatile int sink;
extern "C" __attribute__((export_name("run"))) int run(int frames) {
    return plant::unit0::step0(frames - 2, 1) + 1;
}
`;

const unitOf = (id) => `unit${Math.floor(id / PER_UNIT)}`;

function stepSource(id) {
  const next = (id + STRIDE) % FUNCTIONS;
  return `namespace plant::${unitOf(next)} { int step${next}(int, int); }
namespace plant::${unitOf(id)} {
struct State${id} {
    int level, limit;
    int advance(int depth, int x) {
        int y = Filter<State${id}, ${3 + (id % 29)}>::apply(*this, x);
        return Stage<State${id}, ${unitOf(next)}::step${next}>::forward(*this, depth, y);
    }
};
__attribute__((noinline)) int step${id}(int depth, int x) {
    State${id} state{ sink, ${id} };
    return state.advance(depth, x);
}
}
`;
}

/** An object with other names of the same length, which links beside the original. Compiling it would take minutes. */
function renamed(object, copy) {
  const text = object.toString('latin1').replaceAll('plant', `plan${copy}`).replaceAll('sink', `sin${copy}`);
  return Buffer.from(text.replaceAll('\x03run', `\x03ru${copy}`), 'latin1');
}

export function buildLargeModules(folder) {
  const modules = { large: join(folder, 'large.wasm'), tenfold: join(folder, 'tenfold.wasm') };
  if (existsSync(modules.tenfold)) return modules;
  const cwd = join(folder, 'src');
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, 'plant.hpp'), HEADER);
  const objects = Array.from({ length: UNITS }, (_, unit) => {
    const steps = Array.from({ length: PER_UNIT }, (_, index) => stepSource(unit * PER_UNIT + index));
    writeFileSync(join(cwd, `unit${unit}.cpp`), `#include "plant.hpp"\n${steps.join('')}${unit === 0 ? ENTRY : ''}`);
    const flags = ['-std=c++17', '-O1', `-gdwarf-${4 + (unit % 2)}`, '-fno-exceptions', '-fdebug-compilation-dir=src'];
    execFileSync(tool('CLANG', 'clang'), ['--target=wasm32-unknown-unknown', ...flags, '-c', `unit${unit}.cpp`], {
      cwd,
    });
    return `unit${unit}.o`;
  });
  const copies = [1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((copy) =>
    objects.map((name) => {
      writeFileSync(join(cwd, `${copy}-${name}`), renamed(readFileSync(join(cwd, name)), copy));
      return `${copy}-${name}`;
    }),
  );
  const link = (inputs, output) =>
    execFileSync(tool('WASM_LD', 'wasm-ld'), ['--no-entry', ...inputs, '-o', output], { cwd });
  link(objects, modules.large);
  link([...objects, ...copies], modules.tenfold);
  rmSync(cwd, { recursive: true });
  return modules;
}
