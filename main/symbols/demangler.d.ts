// The package's own entry needs a bundler that links WebAssembly, so we load its glue and its module ourselves.
declare module 'gecko-profiler-demangle/index_bg.js' {
  export function __wbg_set_wasm(exports: WebAssembly.Exports): void;
  export function demangle_any(name: string): string;
}
