import type { Caller, Group } from './group.ts';

type Name = `wasm_${'open' | 'send_on' | 'config' | 'close'}_connection`;

/** A simulated applet reaches no socket or port. Every open fails, so there is never a valid handle. */
export function connectionImports({ applet, board, memory }: Caller): Group<Name> {
  return {
    wasm_open_connection(kind) {
      board.console.line(
        `warning: ${applet.name} was refused a ${memory.text(kind)} connection: the simulator grants none`,
      );
      return -1;
    },
    wasm_send_on_connection: () => -1,
    wasm_config_connection: () => false,
    wasm_close_connection() {},
  };
}
