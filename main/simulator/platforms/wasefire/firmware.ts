import { messageOf } from '../../../../shared/errors.ts';
import { SocketFraming } from '../../../protocols/wasefire/framing.ts';
import { answerUnlessCut, type BootPlatform } from '../../board/board.ts';
import { WasefirePlatform } from './platform.ts';
import { serve } from './protocol.ts';
import { beginsUpdate } from './update.ts';

/** Wasefire's scheduler, on one of its boards. docs/wasefire.md lists where it differs on purpose. */
export const bootWasefire: BootPlatform = (board) => {
  const platform = new WasefirePlatform(board);
  const powerCycle = (): void => platform.reboot();
  board.panel.mount('power', { actions: { reset: powerCycle } });
  // A saved device that was only put away has not been reset, and so has not used up a boot attempt.
  board.scheduler.input(() => platform.start());
  return {
    connect(host, channel) {
      if (channel !== 'applets') return () => {};
      const framing = new SocketFraming();
      const send = (message: Uint8Array): void => board.sendFrame(framing.encode(message), host);
      let broken = false;
      return (bytes) => {
        try {
          for (const message of broken ? [] : framing.push(bytes))
            board.scheduler.input(() =>
              answerUnlessCut(board, powerCycle, beginsUpdate(message), (isHeard) =>
                serve(platform, message, isHeard ? send : () => {}),
              ),
            );
        } catch (error) {
          broken = true;
          board.console.line(`A host is ignored from here on: ${messageOf(error)}`);
        }
      };
    },
    powerCycle,
  };
};
