import { every, log, onRequest, setLed } from './binding';

export { alloc, cb0, cb1 } from './binding';

const SWEETS = 12;
let isLit = false;

// It forgets that there may be nobody: crash.yaml shows what happens then.
function share(people: i32): i32 {
  return SWEETS / people;
}

function answer(request: string): string {
  return share(i32.parse(request)).toString();
}

function blink(): void {
  isLit = !isLit;
  setLed(0, isLit);
}

export function main(): void {
  onRequest(answer);
  every(500, blink);
  log('ready');
}
