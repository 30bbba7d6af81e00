import { every, log, Request, reply, serve } from './binding';

export { on_request, on_timer_callback } from './binding';

const SWEETS = 12;
let seconds = 0;

// It forgets that there may be nobody: crash.yaml shows what happens then.
function share(people: i32): i32 {
  return SWEETS / people;
}

function onShare(request: Request): void {
  reply(request, share(i32.parse(request.text)).toString());
}

function onSecond(): void {
  log(`up for ${++seconds} s`);
}

export function on_init(): void {
  serve('/share', onShare);
  every(1000, onSecond);
  log('ready');
}
