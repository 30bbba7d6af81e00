import { compare, runOnce } from '../lib/measure.mjs';
import { tool } from '../lib/tools.mjs';
import { buildLargeModules } from './large-module.mjs';
import { writeTrace } from './traces.mjs';

const ROUNDS = 15;

/** A fast wrong answer is worth nothing. LLVM's outermost names are wrong in a whole module, so places are compared. */
function checkAgreement(ours, theirs) {
  const places = (program) =>
    String(runOnce(program).stdout)
      .match(/[\w/.]+\.[ch]pp:[1-9]\d*/g)
      .join();
  if (places(ours) !== places(theirs)) throw new Error('wasmdock and llvm-symbolizer give different lines.');
}

/** Ways to ask for the same work. Each is timed, and the slowest counts. */
function spellings(cli, module, trace) {
  const symbolicate = (...args) => [...cli, 'symbolicate', ...args];
  return [
    { command: symbolicate(trace, '--module', module) },
    { command: symbolicate('--mode', 'classic-interp', `--module=${module}`, trace) },
    { command: [...cli, '--json', 'symbolicate', '--wasm-file', module, trace] },
    { command: symbolicate('--module', module), input: trace },
    { command: symbolicate('-', `--module=${module}`, '--json'), piped: trace },
  ];
}

/** Ours at its worst, llvm-symbolizer, and Node doing nothing. */
function measure(cli, module, depth) {
  const { trace, addresses } = writeTrace(module, depth);
  const ours = spellings(cli, module, trace);
  const llvm = {
    command: [tool('LLVM_SYMBOLIZER', 'llvm-symbolizer'), '--no-debuginfod', `--obj=${module}`],
    input: addresses,
  };
  checkAgreement(ours[0], llvm);
  const medians = compare({ ...ours, llvm, node: { command: [process.execPath, '-e', '0'] } }, ROUNDS);
  const worst = (key) => Math.max(...ours.map((_, index) => medians[index][key]));
  return { ms: worst('ms'), megabytes: worst('megabytes'), llvm: medians.llvm, node: medians.node };
}

export default function symbolication({ cli, cache }) {
  const { large, tenfold } = buildLargeModules(cache);
  const deep = measure(cli, large, 10_000);
  const short = measure(cli, large, 20);
  const deepTenfold = measure(cli, tenfold, 10_000);
  const shortTenfold = measure(cli, tenfold, 20);
  return [
    ['10,000 frames: time, to llvm-symbolizer’s', deep.ms, deep.llvm.ms, 'ms', 1],
    ['10,000 frames: memory, to llvm-symbolizer’s', deep.megabytes, deep.llvm.megabytes, 'MB', 1.5],
    ['20 frames: time above `node -e 0`, to llvm-symbolizer’s', short.ms - short.node.ms, short.llvm.ms, 'ms', 1],
    ['ten times the module, 10,000 frames: growth in time', deepTenfold.ms, deep.ms, 'ms', 10],
    ['ten times the module, 10,000 frames: growth in memory', deepTenfold.megabytes, deep.megabytes, 'MB', 10],
    ['ten times the module, 20 frames: growth in time', shortTenfold.ms, short.ms, 'ms', 10],
    ['ten times the module, 20 frames: growth in memory', shortTenfold.megabytes, short.megabytes, 'MB', 10],
  ];
}
