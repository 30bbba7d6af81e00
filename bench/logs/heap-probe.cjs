/** Preloaded into the core. On SIGUSR2 it collects garbage, and writes down how many bytes are still in use. */
const { writeFileSync } = require('node:fs');

require('node:v8').setFlagsFromString('--expose-gc');
const collect = require('node:vm').runInNewContext('gc');
process.on('SIGUSR2', () => {
  collect();
  const { heapUsed, external } = process.memoryUsage();
  writeFileSync('in-use', String(heapUsed + external));
});
