// LEDs, buttons, timers, RPC and the console of Wasefire. A negative result is an error.

@external('env', 'dp') declare function println(text: ArrayBuffer, length: i32): i32;
@external('env', 'ls') declare function ledSet(led: i32, on: bool): i32;
@external('env', 'br') declare function buttonRegister(button: i32, handler: i32, data: i32): i32;
@external('env', 'ta') declare function timerAllocate(handler: i32, data: i32): i32;
@external('env', 'tb') declare function timerStart(timer: i32, periodic: bool, ms: i32): i32;
@external('env', 'ppe') declare function rpcRegister(handler: i32, data: i32): i32;
@external('env', 'ppr') declare function rpcRead(address: usize, length: usize): i32;
@external('env', 'ppw') declare function rpcWrite(response: ArrayBuffer, length: i32): i32;

// The platform never calls a handler itself. It hands its number back, to cb0 or cb1.
const handlers: (() => void)[] = [];
const buttonHandlers: ((pressed: bool) => void)[] = [];
let answer: (request: string) => string = (request) => request;

export function log(line: string): void {
  const text = String.UTF8.encode(line);
  println(text, text.byteLength);
}

export function setLed(led: i32, on: bool): i32 {
  return ledSet(led, on);
}

export function onButton(button: i32, handler: (pressed: bool) => void): i32 {
  return buttonRegister(button, 0, buttonHandlers.push(handler) - 1);
}

export function every(ms: i32, handler: () => void): i32 {
  return timerStart(timerAllocate(0, handlers.push(handler) - 1), true, ms);
}

function takeRequest(): void {
  const cells = memory.data(8);
  store<u64>(cells, 0);
  if (rpcRead(cells, cells + 4) != 1) return;
  const address = load<usize>(cells);
  const request = String.UTF8.decodeUnsafe(address, load<u32>(cells + 4));
  if (address) heap.free(address);
  const response = String.UTF8.encode(answer(request));
  rpcWrite(response, response.byteLength);
}

export function onRequest(handler: (request: string) => string): i32 {
  answer = handler;
  return rpcRegister(0, handlers.push(takeRequest) - 1);
}

export function alloc(size: usize, _alignment: usize): usize {
  return heap.alloc(size);
}

export function cb0(_handler: i32, number: i32): void {
  handlers[number]();
}

export function cb1(_handler: i32, number: i32, value: i32): void {
  buttonHandlers[number](value != 0);
}

/** A failed assertion or a throw comes here. wasmdock joins this line to the crash that follows it. */
export function abort(message: string | null, file: string | null, line: u32, column: u32): void {
  log(`abort: ${message ? message : ''} in ${file ? file : ''}(${line}:${column})`);
  unreachable();
}
