// greeter, in AssemblyScript: logs its uptime every second, and owns /greet.
//   /greet/NAME   answers with a greeting, as plain text
//   /greet        has no name to greet, and traps

@external('env', 'wasm_register_resource') declare function registerResource(url: ArrayBuffer): void;
@external('env', 'wasm_response_send') declare function sendResponse(packet: ArrayBuffer, size: i32): i32;
@external('env', 'wasm_create_timer') declare function createTimer(ms: i32, periodic: bool, start: bool): i32;
@external('env', 'puts') declare function puts(line: ArrayBuffer): i32;

const RESOURCE = '/greet';
const STATUS_CONTENT: u8 = 69;
const REQUEST_HEADER = 18;
const RESPONSE_HEADER = 16;

let seconds = 0;

function log(line: string): void {
  puts(String.UTF8.encode(line, true));
}

function greeting(name: string): string {
  if (name.length == 0) unreachable();
  return `Hello, ${name}!`;
}

function reply(request: usize, text: string): void {
  const body = String.UTF8.encode(text);
  const packet = new ArrayBuffer(RESPONSE_HEADER + body.byteLength);
  const start = changetype<usize>(packet);
  store<u8>(start, 1);
  store<u8>(start + 1, STATUS_CONTENT);
  // The message id and the sender go back as they came. Headers are big-endian.
  memory.copy(start + 4, request + 4, 8);
  store<u32>(start + 12, bswap<u32>(body.byteLength));
  memory.copy(start + RESPONSE_HEADER, changetype<usize>(body), body.byteLength);
  sendResponse(packet, packet.byteLength);
}

export function on_init(): void {
  registerResource(String.UTF8.encode(RESOURCE, true));
  createTimer(1000, true, true);
  log('greeter: ready');
}

export function on_timer_callback(_timer: i32): void {
  log(`greeter: up for ${++seconds} s`);
}

export function on_request(request: usize, size: i32): void {
  const url = String.UTF8.decodeUnsafe(request + REQUEST_HEADER, size - REQUEST_HEADER, true);
  reply(request, greeting(url.slice(RESOURCE.length + 1)));
}
