import fc from 'fast-check';

// The same cases on every run. SEED and RUNS explore further.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261220), numRuns: Number(process.env.RUNS ?? 200) });

// Some systems name a public symbol server for every shell.
process.env.DEBUGINFOD_URLS = '';
