import { buildAll } from './lib/bundles.mjs';
import { ensureDependencies } from './lib/dependencies.mjs';
import { handOver } from './lib/shell.mjs';
import { ensureTestTools } from './lib/test-tools.mjs';

ensureDependencies();
const args = process.argv.slice(2);
// These two are for systems that have no socat.
if (!args.includes('portable') && !args.includes('electron')) ensureTestTools();
await buildAll();

const project = args.includes('--project') ? [] : ['--project', 'ci'];
await handOver(['node_modules/vitest/vitest.mjs', 'run', ...project, ...args]);
