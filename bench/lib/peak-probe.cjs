/** Preloaded into each of our processes. As one ends, it writes down the most memory that it ever had, in KiB. */
const { appendFileSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

if (isMainThread)
  process.on('exit', () => appendFileSync(process.env.PEAKS_FILE, `${process.resourceUsage().maxRSS}\n`));
