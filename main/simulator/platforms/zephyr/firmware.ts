import { concatBytes } from '../../../../shared/bytes.ts';
import { versionIn } from '../../../images/mcuboot.ts';
import { COMMANDS, decodePacket, encodePacket, Op } from '../../../protocols/smp/packet.ts';
import { encodeLines, LineDecoder } from '../../../protocols/smp/serial-framing.ts';
import { answerUnlessCut, type Firmware } from '../../board/board.ts';
import { bootWamr } from '../wamr/firmware.ts';
import { Slots } from './slots.ts';
import { BUFFER_BYTES, SmpServer } from './smp-server.ts';

/** The frame's length and CRC take the rest of a buffer. */
const MAX_PACKET_BYTES = BUFFER_BYTES - 4;

/** A WAMR device under MCUboot, with SMP on its console and on UDP. */
export const bootZephyr: Firmware = (board) => {
  const slots = new Slots(board);
  const start = (): [ReturnType<typeof bootWamr>, SmpServer] => {
    board.console.line(`*** Booting Zephyr, firmware ${versionIn(slots.primary)} ***`);
    const booted = bootWamr(board);
    board.panel.mount('power', { actions: { reset: () => reset() } });
    return [booted, new SmpServer(slots, board.faults)];
  };
  let [wamr, server] = start();

  const reset = (): void => {
    wamr.forgetApplets();
    board.dropHosts('applets');
    slots.boot();
    [wamr, server] = start();
  };

  const serve = (bytes: Uint8Array, send: (reply: Uint8Array) => void): void => {
    const request = bytes.length <= MAX_PACKET_BYTES ? decodePacket(bytes) : null;
    if (!request || request.op % 2 === 1) return;
    answerUnlessCut(board, reset, request.op === Op.write && request.group === COMMANDS.upload[0], (isHeard) => {
      const reply = server.answer(request);
      if (isHeard) send(encodePacket(reply));
      if (server.wantsReset) reset();
    });
  };

  return {
    connect(host, channel) {
      if (channel === 'applets') return wamr.connect(host, channel);
      const lines = channel === 'console' ? new LineDecoder() : null;
      const send = (reply: Uint8Array): void => board.sendFrame(lines ? concatBytes(encodeLines(reply)) : reply, host);
      return (bytes) => {
        for (const packet of lines?.push(bytes).packets ?? [bytes]) board.scheduler.input(() => serve(packet, send));
      };
    },
    powerCycle: reset,
  };
};
