import type { WamrImportContext, WamrImports } from './group.ts';

type Name = `wasm_sensor_${'open' | 'config' | 'config_with_attr_container' | 'close'}`;

export function sensorImports({ applet, memory }: WamrImportContext): WamrImports<Name> {
  const { sensors } = applet.device;
  return {
    wasm_sensor_open: (name, instance) => sensors.open(applet, memory.text(name), instance),
    wasm_sensor_config: (id, intervalMs) => sensors.configure(applet, id, intervalMs),
    // The real device's test sensors refuse every such setting too. See `config_test_sensor` in
    // https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/samples/simple/src/iwasm_main.c
    wasm_sensor_config_with_attr_container: () => false,
    wasm_sensor_close: (id) => sensors.close(applet, id),
  };
}
