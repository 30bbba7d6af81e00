import { messageOf } from '../../../../shared/errors.ts';
import { SocketFraming } from '../../../protocols/wasefire/framing.ts';
import type { Firmware } from '../../board/board.ts';
import { Platform } from './platform.ts';
import { serve } from './protocol.ts';

/** Wasefire's scheduler, on one of its boards. docs/wasefire.md lists where it differs on purpose. */
export const bootWasefire: Firmware = (board) => {
  const platform = new Platform(board);
  const { hardware } = platform;
  board.scheduler.input(() => platform.boot());
  return {
    connect(host) {
      const framing = new SocketFraming();
      const send = (message: Uint8Array): void => board.sendFrame(framing.encode(message), host);
      let broken = false;
      return (bytes) => {
        try {
          for (const message of broken ? [] : framing.push(bytes))
            board.scheduler.input(() => serve(platform, message, send));
        } catch (error) {
          broken = true;
          board.console.line(`A host is ignored from here on: ${messageOf(error)}`);
        }
      };
    },
    panel: {
      act: (action) => (action.type === 'reset' ? platform.reboot() : hardware.act(action)),
      state: () => hardware.state(),
      settle: () => hardware.settle(),
    },
  };
};
