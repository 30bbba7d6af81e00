import { I2c, log, sleep } from './binding';

const THERMOMETER = 0x48;

// It forgets that the water may be at 0 degrees: crash.yaml shows what happens then.
function minutesToBrew(degrees: i32): i32 {
  return 400 / degrees;
}

function main(): void {
  const bus = new I2c(0, 400000);
  log('ready');
  while (true) {
    const degrees = <i8>bus.read(THERMOMETER, 0, 2)[0];
    log(`brew for ${minutesToBrew(degrees)} min`);
    sleep(1000);
  }
}

main();
