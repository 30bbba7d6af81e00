/** What WAMR 1.3.3's `simple` device offers an applet and calls in it. The verdict and the simulator both go by this. */
import { type Import, takes, type WasmModule } from '../../wasm/module.ts';

function returns(count: number): string {
  return takes(count, 'i32');
}

/** All are in the module `env`. */
export const IMPORTS = {
  wasm_register_resource: takes(1),
  wasm_response_send: returns(2),
  wasm_post_request: takes(2),
  wasm_sub_event: takes(1),

  wasm_create_timer: returns(3),
  wasm_timer_cancel: takes(1),
  wasm_timer_restart: takes(2),
  wasm_timer_destroy: takes(1),
  wasm_get_sys_tick_ms: returns(0),
  clock_gettime: returns(2),
  clock: takes(0, 'i64'),

  wasm_sensor_open: returns(2),
  wasm_sensor_config: returns(4),
  wasm_sensor_config_with_attr_container: returns(3),
  wasm_sensor_close: returns(1),

  wasm_open_connection: returns(3),
  wasm_send_on_connection: returns(3),
  wasm_config_connection: returns(3),
  wasm_close_connection: takes(1),

  // Only a device that is built with the GUI has these.
  wasm_obj_native_call: takes(3),
  wasm_btn_native_call: takes(3),
  wasm_label_native_call: takes(3),
  wasm_list_native_call: takes(3),
  wasm_cb_native_call: takes(3),

  printf: returns(2),
  vprintf: returns(2),
  sprintf: returns(3),
  vsprintf: returns(3),
  snprintf: returns(4),
  vsnprintf: returns(4),
  puts: returns(1),
  putchar: returns(1),

  malloc: returns(1),
  calloc: returns(2),
  realloc: returns(2),
  free: takes(1),
  strdup: returns(1),
  __cxa_allocate_exception: returns(1),

  memcpy: returns(3),
  memmove: returns(3),
  emscripten_memcpy_big: returns(3),
  memset: returns(3),
  memchr: returns(3),
  memcmp: returns(3),
  strncmp: returns(3),
  strncpy: returns(3),
  strncasecmp: returns(3),
  strlen: returns(1),
  strcmp: returns(2),
  strcpy: returns(2),
  strspn: returns(2),
  strcspn: returns(2),
  strstr: returns(2),
  strchr: returns(2),

  atoi: returns(1),
  strtol: returns(3),
  strtoul: returns(3),
  isalpha: returns(1),
  isdigit: returns(1),
  isspace: returns(1),
  isxdigit: returns(1),
  isupper: returns(1),
  isalnum: returns(1),
  isgraph: returns(1),
  isprint: returns(1),
  tolower: returns(1),
  toupper: returns(1),

  exit: takes(1),
  abort: takes(1),
  abortStackOverflow: takes(1),
  nullFunc_X: takes(1),
  __cxa_begin_catch: takes(1),
  __cxa_throw: takes(3),
} as const;

export type ImportName = keyof typeof IMPORTS;

export const HANDLERS = {
  on_init: takes(0),
  on_destroy: takes(0),
  on_request: takes(2),
  on_response: takes(2),
  on_timer_callback: takes(1),
  on_sensor_event: takes(3),
  on_connection_data: takes(3),
  on_widget_event: takes(2),
} as const;

export type HandlerName = keyof typeof HANDLERS;

/**
 * The device's function of this name, whatever its signature. A name is also tried without one leading underscore.
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/common/wasm_native.c
 */
export function deviceFunctionFor({ module, name }: Import): ImportName | undefined {
  if (module !== 'env') return undefined;
  return [name, name.replace(/^_/, '')].find((candidate): candidate is ImportName => Object.hasOwn(IMPORTS, candidate));
}

/**
 * The value of an imported global. These two are all that a device has. See `native_global_defs` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/iwasm/libraries/libc-builtin/libc_builtin_wrapper.c
 */
export function deviceGlobalFor({ module, name, type }: Import): number | undefined {
  return module === 'global' && type === 'f64' && (name === 'NaN' || name === 'Infinity') ? Number(name) : undefined;
}

/**
 * The export that the device calls for a handler. AssemblyScript applets underscore theirs. See
 * `app_manager_lookup_function` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-mgr/app-manager/module_wasm_app.c
 */
export function handlerExport(module: WasmModule, handler: HandlerName): string | undefined {
  return [`_${handler}`, handler].find((name) => module.exported(name, 'function'));
}
