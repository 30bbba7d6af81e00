/** `npm run bench [NAME...]`. Each figure is a ratio to a peer in the same run, and a missed target fails it. */
import { join } from 'node:path';
import { buildAll } from '../scripts/lib/bundles.mjs';
import { ensureDependencies } from '../scripts/lib/dependencies.mjs';
import { ROOT } from '../scripts/lib/shell.mjs';

const BENCHMARKS = ['start', 'symbols', 'firmware', 'simulator', 'logs', 'inbox', 'sensors'];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
const unknown = chosen.find((name) => !BENCHMARKS.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from ${BENCHMARKS.join(', ')}.`);

// It makes every start of Node read a file of certificates, which says nothing of wasmdock.
delete process.env.NODE_EXTRA_CA_CERTS;
ensureDependencies();
await buildAll();
const context = {
  cli: [process.execPath, join(ROOT, 'dist/wasmdock.cjs')],
  cache: join(ROOT, 'node_modules/.cache/wasmdock-bench'),
};
for (const name of chosen) {
  const { default: run } = await import(`./${name}/index.mjs`);
  for (const [what, ours, peer, unit, target] of await run(context)) {
    const holds = ours / peer <= target;
    const figures = `${ours.toFixed(0)} / ${peer.toFixed(0)} ${unit} = ${(ours / peer).toFixed(2)}`;
    console.log(`${holds ? 'ok    ' : 'MISSED'} ${what}: ${figures} (at most ${target})`);
    if (!holds) process.exitCode = 1;
  }
}
