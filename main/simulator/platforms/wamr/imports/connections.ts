import { decodeContainer, valuesOf } from '../../../../protocols/wamr/container.ts';
import type { WamrImportContext, WamrImports } from './group.ts';

type Name = `wasm_${'open' | 'send_on' | 'config' | 'close'}_connection`;

export function connectionImports({ applet, memory }: WamrImportContext): WamrImports<Name> {
  const { connections } = applet.device;
  const settingsAt = (address: number, size: number): ReturnType<typeof valuesOf> =>
    valuesOf(decodeContainer(memory.bytes(address, size)));
  return {
    wasm_open_connection: (kind, settings, size) =>
      connections.open(applet, memory.text(kind), settingsAt(settings, size)),
    wasm_send_on_connection: (handle, data, size) =>
      connections.send(applet, handle, memory.copyOut(data, size)) ? size : -1,
    wasm_config_connection: (handle, settings, size) =>
      connections.choosePeer(applet, handle, settingsAt(settings, size)),
    wasm_close_connection: (handle) => connections.close(applet, handle),
  };
}
