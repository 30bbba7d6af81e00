import { concatBytes } from '../../../../shared/bytes.ts';
import { mcubootBuildOf } from '../../../../shared/model/mcuboot-setup.ts';
import { NETWORK_CORE_IMAGE } from '../../../images/simulated-slots.ts';
import { consoleFraming, datagramFraming, type Framing, rawFraming } from '../../../protocols/smp/framing.ts';
import { COMMANDS, decodePacket, encodePacket, Op } from '../../../protocols/smp/packet.ts';
import { answerUnlessCut, type Board, type BootPlatform } from '../../board/board.ts';
import { bootWamr } from '../wamr/firmware.ts';
import { type RecoveryRequest, runBootLoader } from './boot-loader.ts';
import { RecoveryServer } from './recovery-server.ts';
import type { Server } from './server.ts';
import { headerIn } from './slot-contents.ts';
import { Slots } from './slots.ts';
import { SmpServer } from './smp-server.ts';

/**
 * On a raw UART nothing marks the start of a packet, so half of one is dropped after this long without a byte. See
 * `BOOT_SERIAL_RAW_PROTOCOL_INPUT_TIMEOUT_MS` in
 * https://github.com/mcu-tools/mcuboot/blob/2d4bacc3/boot/zephyr/Kconfig.serial_recovery
 */
const RAW_INPUT_TIMEOUT_MS = 3000;

interface Running {
  server: Server;
  /** Null in serial recovery. */
  wamr: ReturnType<typeof bootWamr> | null;
}

function start(board: Board, slots: Slots): Running {
  if (slots.inRecovery) {
    board.console.line('I: Enter the serial recovery mode');
    return { server: new RecoveryServer(slots, board.faults), wamr: null };
  }
  const versionOf = (image: number): string | undefined => headerIn(slots.at(slots.activeOf(image)).bytes)?.version;
  board.console.line(`*** Booting Zephyr, firmware ${versionOf(0)} ***`);
  if (slots.build.networkCore) board.console.line(`Network core: firmware ${versionOf(NETWORK_CORE_IMAGE) ?? 'none'}`);
  return { server: new SmpServer(slots, board), wamr: bootWamr(board) };
}

/** A WAMR device under MCUboot, with SMP on its console and on UDP. */
export const bootZephyr: BootPlatform = (board) => {
  const slots = new Slots(mcubootBuildOf(board.settings.mcuboot), board.flash);
  let running: Running;

  const boot = (request: RecoveryRequest): void =>
    runBootLoader(slots, board.faults, (line) => board.console.line(line), request);

  const resume = (): void => {
    running = start(board, slots);
    board.panel.mount('power', { actions: { reset: () => reset() } });
  };

  const reset = (request: RecoveryRequest = null): void => {
    running.wamr?.forgetApplets();
    board.dropHosts('applets');
    boot(request);
    resume();
  };

  const serve = (bytes: Uint8Array, framing: Framing, host: number): void => {
    const { server } = running;
    // The boot loader has no network.
    if (slots.inRecovery && framing.kind === 'datagram') return;
    const request = bytes.length <= server.bufferBytes - framing.overheadBytes ? decodePacket(bytes) : null;
    if (!request) return;
    const isReply = request.op % 2 === 1;
    if (isReply) return;
    const beginsUpdate = request.op === Op.write && request.group === COMMANDS.upload[0];
    answerUnlessCut(board, reset, beginsUpdate, (isHeard) => {
      const reply = server.answer(request);
      if (isHeard) board.sendFrame(concatBytes(framing.encode(encodePacket(reply), false)), host);
      if (server.reset) reset(server.reset === 'into-recovery' ? 'boot-mode' : null);
    });
  };

  const explainSilence = (): void => board.console.line('Serial recovery runs no applets. A reset leaves it.');

  // A saved device stops between commands, and that is not a reset: it would revert an image on trial.
  if (slots.needsBoot) boot(slots.build.recovery ? 'button' : null);
  resume();

  return {
    connect(host, channel) {
      if (channel === 'applets') return running.wamr?.connect(host, channel) ?? explainSilence;
      const uartFraming = slots.build.rawFraming ? rawFraming : consoleFraming;
      const framing = channel === 'udp' ? datagramFraming() : uartFraming();
      let heardAt = performance.now();
      return (bytes) => {
        if (performance.now() - heardAt >= RAW_INPUT_TIMEOUT_MS) framing.flush?.();
        heardAt = performance.now();
        for (const packet of framing.decode(bytes).packets) board.scheduler.input(() => serve(packet, framing, host));
      };
    },
    powerCycle: reset,
  };
};
