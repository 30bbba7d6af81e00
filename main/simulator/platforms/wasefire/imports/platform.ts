import { NO_BYTES } from '../../../../../shared/bytes.ts';
import { check, WasefireError } from '../../../../protocols/wasefire/errors.ts';
import { RPC_SOURCE } from '../rpc.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

export function platformImports({
  applet,
  buffers,
  events,
  platform,
  hardware,
}: WasefireImportContext): WasefireImports<'platform' | 'rpc' | 'update'> {
  const { sides } = hardware;
  return {
    ps: (pointerCell) => buffers.give(hardware.serial, pointerCell),
    pb: () => sides.running === 'B',
    pv(running, pointerCell) {
      check(running <= 1, 'User:InvalidArgument');
      const info = running ? sides.runningInfo : sides.oppositeInfo;
      if (info instanceof WasefireError) throw info;
      return buffers.give(info.version, pointerCell);
    },
    pr() {
      platform.rebootForApplet();
      applet.endNow('killed');
    },

    ppr(pointerCell, lengthCell) {
      const request = applet.rpc.takeRequest();
      if (request) buffers.give(request, pointerCell, lengthCell);
      return request !== null;
    },
    ppw(address, length) {
      if (!applet.rpc.putResponse(Uint8Array.from(buffers.input(address, length)))) return;
      const { mode } = platform;
      check(mode.kind !== 'locked', 'World:InvalidState');
      if (mode.kind === 'tunnel') mode.respond(applet.rpc.takeResponse() ?? NO_BYTES);
    },
    ppe: (func, data) => events.register(RPC_SOURCE, func, data),
    ppd: () => events.unregister(RPC_SOURCE),

    pui(dryRun) {
      trapUnless(dryRun <= 1, `${dryRun} is not a boolean`);
      platform.update.start(dryRun === 1, true);
    },
    pup: (address, length) => platform.update.write(buffers.input(address, length), true),
    puf() {
      if (platform.finishUpdate()) applet.endNow('killed');
    },
  };
}
