import type { ImportName } from '../../../../protocols/wamr/abi.ts';
import type { CallForm } from '../../../loader/call-text.ts';
import { widgetCallForm } from './widget-forms.ts';

const FORMAT = 'format:string, arguments:address';
const COPY = '(to:address, from:address, length)';
const TWO_STRINGS = '(a:string, b:string)';

/** How the timeline shows each call. */
// biome-ignore format: related calls share a line
export const CALL_FORMS: Record<ImportName, string | CallForm> = {
  wasm_register_resource: '(url:string)', wasm_sub_event: '(key:string)',
  wasm_response_send: '(packet:bytes)', wasm_post_request: '(packet:bytes)',
  wasm_create_timer: '(ms, periodic, start)', wasm_timer_restart: '(timer, ms)',
  wasm_timer_cancel: '(timer)', wasm_timer_destroy: '(timer)',
  wasm_get_sys_tick_ms: '()', clock: '()', clock_gettime: '(clock, result:address)',
  wasm_sensor_open: '(name:string, instance)', wasm_sensor_config: '(sensor, ms, bits, delay)',
  wasm_sensor_config_with_attr_container: '(sensor, settings:bytes)', wasm_sensor_close: '(sensor)',
  wasm_open_connection: '(kind:string, settings:bytes)', wasm_send_on_connection: '(handle, data:text)',
  wasm_config_connection: '(handle, settings:bytes)', wasm_close_connection: '(handle)',
  wasm_obj_native_call: widgetCallForm('obj'), wasm_btn_native_call: widgetCallForm('btn'),
  wasm_label_native_call: widgetCallForm('label'), wasm_list_native_call: widgetCallForm('list'),
  wasm_cb_native_call: widgetCallForm('cb'),
  printf: `(${FORMAT})`, vprintf: `(${FORMAT})`, sprintf: `(to:address, ${FORMAT})`, vsprintf: `(to:address, ${FORMAT})`,
  snprintf: `(to:address, size, ${FORMAT})`, vsnprintf: `(to:address, size, ${FORMAT})`,
  puts: '(text:string)', putchar: '(byte)',
  malloc: '(size)', calloc: '(count, size)', realloc: '(block:address, size)', free: '(block:address)',
  strdup: '(text:string)', __cxa_allocate_exception: '(size)',
  memcpy: COPY, memmove: COPY, emscripten_memcpy_big: COPY, strncpy: COPY,
  memset: '(to:address, byte, length)', memchr: '(in:address, byte, length)', memcmp: '(a:address, b:address, length)',
  strncmp: '(a:string, b:string, length)', strncasecmp: '(a:string, b:string, length)',
  strlen: '(text:string)', strcpy: '(to:address, from:string)', strchr: '(text:string, byte)',
  strcmp: TWO_STRINGS, strspn: TWO_STRINGS, strcspn: TWO_STRINGS, strstr: TWO_STRINGS,
  atoi: '(text:string)', strtol: '(text:string, end:address, base)', strtoul: '(text:string, end:address, base)',
  isalpha: '(byte)', isdigit: '(byte)', isspace: '(byte)', isxdigit: '(byte)', isupper: '(byte)', isalnum: '(byte)',
  isgraph: '(byte)', isprint: '(byte)', tolower: '(byte)', toupper: '(byte)',
  exit: '(code)', abort: '(code)', abortStackOverflow: '(code)', nullFunc_X: '(code)',
  __cxa_begin_catch: '(exception:address)', __cxa_throw: '(exception:address, type:address, destructor)',
};
