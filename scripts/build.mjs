import { buildAll } from './lib/bundles.mjs';
import { ensureDependencies } from './lib/dependencies.mjs';

ensureDependencies();
await buildAll();
