import { buildAll } from './lib/bundles.mjs';
import { ensureDependencies } from './lib/dependencies.mjs';
import { handOver } from './lib/shell.mjs';
import { ensureTestTools } from './lib/test-tools.mjs';

ensureDependencies();
ensureTestTools();
await buildAll();

const args = process.argv.slice(2);
const project = args.includes('--project') ? [] : ['--project', 'ci'];
await handOver(['node_modules/vitest/vitest.mjs', 'run', ...project, ...args]);
