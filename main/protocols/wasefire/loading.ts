/** Why Wasefire's interpreter would not load or link a module. The verdict and the simulator both go by this. */
import { formatBytes } from '../../../shared/units.ts';
import { featureOf, instructionsOf, isFloat } from '../../wasm/instructions.ts';
import { arityOf, type Import, PAGE_BYTES, type WasmModule } from '../../wasm/module.ts';
import { Reader } from '../../wasm/reader.ts';
import { IMPORTS } from './abi.ts';

export interface Obstacle {
  code: string;
  /** Follows "It". */
  problem: string;
  hint: string;
  /** The first instruction at fault. */
  at?: { functionIndex: number; offset: number };
}

const MAX_LOCALS = 1000;

const FEATURE_HINTS: Record<string, string> = {
  'floating point': 'Use integers or fixed point. Formatting a float, and `Duration::as_secs_f32`, bring it in too.',
  SIMD: 'Compile without simd128.',
};

function* codeObstacles(module: WasmModule): Generator<Obstacle> {
  const seen = new Set(['reference types']);
  for (const [position, body] of module.bodies().entries()) {
    const functionIndex = module.importedFunctions().length + position;
    const declarations = new Reader(module.bytes, body.start, body.end);
    const counts = declarations.vector(() => {
      const count = declarations.uleb();
      // The locals' type does not matter here.
      declarations.u8();
      return count;
    });
    const locals = counts.reduce((sum, count) => sum + count, arityOf(module.functionType(functionIndex)).parameters);
    if (locals > MAX_LOCALS) {
      const problem = `has a function with ${locals} locals, and the interpreter allows ${MAX_LOCALS}`;
      yield {
        code: 'too-many-locals',
        problem,
        hint: 'Compile with optimisation.',
        at: { functionIndex, offset: body.start },
      };
    }
    for (const instruction of instructionsOf(module.bytes, body)) {
      const feature = isFloat(instruction) ? 'floating point' : featureOf(module.bytes, instruction);
      if (!feature || seen.has(feature)) continue;
      seen.add(feature);
      const hint = FEATURE_HINTS[feature] ?? 'Compile without that feature.';
      const at = { functionIndex, offset: instruction.start };
      yield { code: 'unsupported-feature', problem: `uses ${feature}, which the interpreter refuses`, hint, at };
    }
  }
  if (!seen.has('floating point') && module.globals().some(({ type }) => /f(32|64)$/.test(type))) {
    yield {
      code: 'unsupported-feature',
      problem: 'has a floating-point global, which the interpreter refuses',
      hint: 'Use integers.',
    };
  }
  if (module.section('tag'))
    yield { code: 'unsupported-feature', problem: 'declares exceptions', hint: 'Compile without them.' };
  if (module.memory()?.shared)
    yield { code: 'unsupported-feature', problem: 'has a shared memory', hint: 'Compile without threads.' };
}

/**
 * An unknown function links, as long as it is in `env` and returns one `i32`. See `link_func_default` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
 */
function linkObstacle({ module, name, kind, type }: Import): Obstacle | null {
  const expected = IMPORTS.get(name)?.type;
  if (kind !== 'function' || module !== 'env') {
    const hint = module.startsWith('wasi')
      ? 'Applets have no WASI: compile for wasm32-unknown-unknown.'
      : 'Import only functions, from "env".';
    return {
      code: 'unlinkable-import',
      problem: `imports the ${kind} ${module}.${name}, which cannot be linked`,
      hint,
    };
  }
  if (expected ? type === expected : type.endsWith('-> i32')) return null;
  const hint =
    name === 'abort' ? 'With AssemblyScript, give it your own with --use abort=.' : 'Correct its declaration.';
  return {
    code: 'import-signature',
    problem: `imports ${name} as ${type}, but it must ${expected ? `be ${expected}` : 'return one i32'}`,
    hint,
  };
}

export function loadObstacles(module: WasmModule, memoryBytes: number): Obstacle[] {
  const obstacles = [...codeObstacles(module), ...module.imports().flatMap((entry) => linkObstacle(entry) ?? [])];
  const needed = module.dataEnd();
  if (needed > (module.memory()?.initial ?? 0) * PAGE_BYTES) {
    obstacles.push({
      code: 'memory-too-small',
      problem: 'has data past the memory that it declares',
      hint: 'Declare more.',
    });
  } else if (needed > memoryBytes) {
    const problem = `has data up to ${formatBytes(needed)}, and an applet's memory is ${formatBytes(memoryBytes)}`;
    obstacles.push({
      code: 'memory-too-small',
      problem,
      hint: 'Link with a small stack, as in -z stack-size=16384, and keep less static data.',
    });
  }
  return obstacles;
}
