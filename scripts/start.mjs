import { buildAll } from './lib/bundles.mjs';
import { ensureDependencies } from './lib/dependencies.mjs';
import { interfaceArguments } from './lib/electron.mjs';
import { handOver } from './lib/shell.mjs';

ensureDependencies();
await buildAll();
await handOver(['dist/wasmdock.cjs', ...interfaceArguments(process.argv.slice(2))]);
