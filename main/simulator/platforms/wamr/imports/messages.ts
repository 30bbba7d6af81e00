import { Action, decodeRequest, decodeResponse } from '../../../../protocols/wamr/packets.ts';
import type { WamrImportContext, WamrImports } from './group.ts';

type Name = 'wasm_register_resource' | 'wasm_sub_event' | 'wasm_post_request' | 'wasm_response_send';

export function messageImports({ applet, memory }: WamrImportContext): WamrImports<Name> {
  const { router } = applet.device;
  return {
    wasm_register_resource: (url) => router.register(memory.text(url), applet),
    wasm_sub_event: (key) => router.subscribe(memory.text(key), applet.id),
    wasm_post_request(packet, size) {
      const request = decodeRequest(memory.copyOut(packet, size));
      if (!request) return;
      request.sender = applet.id;
      if (request.action === Action.EVENT) router.publish(request);
      else router.route(request);
    },
    wasm_response_send(packet, size) {
      const response = decodeResponse(memory.copyOut(packet, size));
      if (response) router.respond(response, applet.id);
      return response !== null;
    },
  };
}
