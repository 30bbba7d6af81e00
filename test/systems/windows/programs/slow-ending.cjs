/** For --require. The core takes two seconds to end, and then leaves a file named `ended` in its folder. */
if (process.argv[1].endsWith('core.cjs')) {
  process.on('exit', () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    require('node:fs').writeFileSync('ended', '');
  });
}
