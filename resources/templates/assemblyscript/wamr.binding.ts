// Requests, events, timers and the console of WAMR's application framework.

@external('env', 'wasm_register_resource') declare function registerResource(url: ArrayBuffer): void;
@external('env', 'wasm_response_send') declare function sendResponse(packet: ArrayBuffer, size: i32): i32;
@external('env', 'wasm_post_request') declare function postRequest(packet: ArrayBuffer, size: i32): void;
@external('env', 'wasm_create_timer') declare function createTimer(ms: i32, periodic: bool, start: bool): i32;
@external('env', 'puts') declare function puts(line: ArrayBuffer): i32;

const REQUEST_HEADER = 18;
const RESPONSE_HEADER = 16;
const VERSION: u8 = 1;
const EVENT: u8 = 6;
const RAW_FORMAT: u16 = 98;
export const CONTENT: u8 = 69;

export class Request {
  constructor(
    public url: string,
    public text: string,
    /** The message id and the sender, which go back as they came. */
    public origin: u64,
  ) {}
}

const urls: string[] = [];
const requestHandlers: ((request: Request) => void)[] = [];
const timerHandlers = new Map<i32, () => void>();

export function log(line: string): void {
  puts(String.UTF8.encode(line, true));
}

/** The handler also gets the URLs below this one. */
export function serve(url: string, handler: (request: Request) => void): void {
  registerResource(String.UTF8.encode(url, true));
  urls.push(url);
  requestHandlers.push(handler);
}

export function every(ms: i32, handler: () => void): void {
  timerHandlers.set(createTimer(ms, true, true), handler);
}

/** Headers are big-endian, and end with the size of the body. */
function packetOf(headerSize: i32, code: u8, url: ArrayBuffer, text: string): ArrayBuffer {
  const body = String.UTF8.encode(text);
  const packet = new ArrayBuffer(headerSize + url.byteLength + body.byteLength);
  const start = changetype<usize>(packet);
  store<u8>(start, VERSION);
  store<u8>(start + 1, code);
  store<u16>(start + 2, bswap<u16>(RAW_FORMAT));
  store<u32>(start + headerSize - 4, bswap<u32>(body.byteLength));
  memory.copy(start + headerSize, changetype<usize>(url), url.byteLength);
  memory.copy(start + headerSize + url.byteLength, changetype<usize>(body), body.byteLength);
  return packet;
}

export function reply(request: Request, text: string, status: u8 = CONTENT): void {
  const packet = packetOf(RESPONSE_HEADER, status, new ArrayBuffer(0), text);
  store<u64>(changetype<usize>(packet) + 4, request.origin);
  sendResponse(packet, packet.byteLength);
}

export function publish(key: string, text: string): void {
  const url = String.UTF8.encode(key, true);
  const packet = packetOf(REQUEST_HEADER, EVENT, url, text);
  store<u16>(changetype<usize>(packet) + 12, bswap<u16>(<u16>url.byteLength));
  postRequest(packet, packet.byteLength);
}

export function on_request(packet: usize, size: i32): void {
  const urlSize = <i32>bswap<u16>(load<u16>(packet + 12));
  const url = String.UTF8.decodeUnsafe(packet + REQUEST_HEADER, urlSize, true);
  const text = String.UTF8.decodeUnsafe(packet + REQUEST_HEADER + urlSize, size - REQUEST_HEADER - urlSize);
  for (let index = 0; index < urls.length; index++) {
    if (!`${url}/`.startsWith(`${urls[index]}/`)) continue;
    requestHandlers[index](new Request(url, text, load<u64>(packet + 4)));
    return;
  }
}

export function on_timer_callback(timer: i32): void {
  timerHandlers.get(timer)();
}

/** A failed assertion or a throw comes here. wasmdock joins this line to the crash that follows it. */
export function abort(message: string | null, file: string | null, line: u32, column: u32): void {
  log(`abort: ${message ? message : ''} in ${file ? file : ''}(${line}:${column})`);
  unreachable();
}
