import { type Decoded, FrameDecoder, FrameType } from '../../../protocols/wamr/frame.ts';
import { decodeRequest, HOST_ID } from '../../../protocols/wamr/packets.ts';
import type { Board, Firmware } from '../../board/board.ts';
import { AppManager } from './app-manager.ts';
import { Router } from './router.ts';
import { Sensors } from './sensors.ts';

/** WAMR 1.3.3's `simple` device. docs/wamr.md lists where it differs on purpose. */
export function bootWamr(board: Board): ReturnType<Firmware> & { forgetApplets(): void } {
  const router = new Router(board);
  const manager = new AppManager({ board, router, sensors: new Sensors(board.scheduler) });
  board.console.routine('App Manager started.');
  for (const { settings, bytes } of board.flash?.applets() ?? []) {
    board.scheduler.input(() => manager.restore(settings, bytes));
  }

  const take = (item: Exclude<Decoded, { kind: 'noise' }>): void => {
    if (item.kind === 'oversized') {
      board.console.line(`host frame of ${item.length} bytes ignored: it is too large`);
    } else if (item.type !== FrameType.request && item.type !== FrameType.install) {
      board.console.line(`unexpected host msg type: ${item.type}`);
    } else if (item.body.length > 0) {
      const request = decodeRequest(item.body);
      if (request) router.route({ ...request, sender: HOST_ID });
      else board.console.line('malformed host packet ignored');
    }
  };

  const connect: ReturnType<Firmware>['connect'] = (_, channel) => {
    if (channel !== 'applets') return () => {};
    const decoder = new FrameDecoder();
    return (bytes) => {
      for (const item of decoder.push(bytes)) if (item.kind !== 'noise') board.scheduler.input(() => take(item));
    };
  };
  return { connect, forgetApplets: () => manager.forgetAll() };
}
