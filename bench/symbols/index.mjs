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

export default function symbolication({ cli, cache }) {
  const { large, tenfold } = buildLargeModules(cache);
  const pair = (module, depth) => {
    const { trace, addresses } = writeTrace(module, depth);
    const ours = { command: [...cli, 'symbolicate', trace, '--module', module] };
    const theirs = {
      command: [tool('LLVM_SYMBOLIZER', 'llvm-symbolizer'), '--no-debuginfod', `--obj=${module}`],
      input: addresses,
    };
    checkAgreement(ours, theirs);
    return [ours, theirs];
  };
  const [[deep, deepLlvm], [short, shortLlvm], [deepTenfold], [shortTenfold]] = [large, tenfold].flatMap((module) => [
    pair(module, 10_000),
    pair(module, 20),
  ]);
  const node = { command: [process.execPath, '-e', '0'] };
  const m = compare({ deep, deepLlvm, short, shortLlvm, node, deepTenfold, shortTenfold }, ROUNDS);
  return [
    ['10,000 frames: time, to llvm-symbolizer’s', m.deep.ms, m.deepLlvm.ms, 'ms', 1],
    ['10,000 frames: memory, to llvm-symbolizer’s', m.deep.megabytes, m.deepLlvm.megabytes, 'MB', 1.5],
    ['20 frames: time above `node -e 0`, to llvm-symbolizer’s', m.short.ms - m.node.ms, m.shortLlvm.ms, 'ms', 0.5],
    ['ten times the module, 10,000 frames: growth in time', m.deepTenfold.ms, m.deep.ms, 'ms', 10],
    ['ten times the module, 10,000 frames: growth in memory', m.deepTenfold.megabytes, m.deep.megabytes, 'MB', 10],
    ['ten times the module, 20 frames: growth in time', m.shortTenfold.ms, m.short.ms, 'ms', 10],
    ['ten times the module, 20 frames: growth in memory', m.shortTenfold.megabytes, m.short.megabytes, 'MB', 10],
  ];
}
