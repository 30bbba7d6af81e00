/** Preloaded into the core. On SIGUSR2 it collects garbage, and writes down how many bytes are still in use. */
const { writeFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

require('node:v8').setFlagsFromString('--expose-gc');
const collect = require('node:vm').runInNewContext('gc');
process.on('SIGUSR2', async () => {
  // Native handles and their buffers are let go a turn after the objects that held them.
  for (let round = 0; round < 3; round++) await sleep(100).then(() => collect());
  const { heapUsed, external } = process.memoryUsage();
  writeFileSync('in-use', String(heapUsed + external));
});
