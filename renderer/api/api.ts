/** The API, over whichever carrier this page has: Electron's IPC, or a WebSocket to `wasmdock serve`. */
import type { Api, Operations } from '../../shared/api.ts';
import { DockError } from '../../shared/errors.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import type { CalleeMessage } from '../../shared/rpc/contract.ts';
import { decodeMessage, encodeMessage } from '../../shared/rpc/wire.ts';
import { desktop } from './desktop.ts';

function overIpc(bridge: NonNullable<typeof desktop>): Api {
  const caller = new Caller<Operations>(bridge.send);
  bridge.onMessage((message) => caller.receive(message));
  return caller.call;
}

/** The first call after a loss connects again. */
function overWebSocket(): Api {
  let connection: Promise<Api> | null = null;
  const connect = (): Promise<Api> =>
    new Promise((resolve) => {
      const socket = new WebSocket(`ws://${location.host}/api${location.search}`);
      const caller = new Caller<Operations>((message) =>
        socket.send(encodeMessage(message) as Uint8Array<ArrayBuffer>),
      );
      socket.binaryType = 'arraybuffer';
      socket.onopen = () => resolve(caller.call);
      socket.onmessage = ({ data }) => caller.receive(decodeMessage(new Uint8Array(data)) as CalleeMessage);
      socket.onclose = () => {
        connection = null;
        const hint = 'Start `wasmdock serve` again, and open the new address that it prints.';
        caller.close(new DockError('core-lost', 'This page has lost its connection to wasmdock.', hint));
        resolve(caller.call);
      };
    });
  return async (name, input, options) => {
    connection ??= connect();
    return (await connection)(name, input, options);
  };
}

export const api: Api = desktop ? overIpc(desktop) : overWebSocket();
