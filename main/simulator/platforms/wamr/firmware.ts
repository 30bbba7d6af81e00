import type { Request } from '../../../protocols/wamr/packets.ts';
import type { Board, BootedPlatform } from '../../board/board.ts';
import { AppManager } from './app-manager.ts';
import { Connections } from './connections.ts';
import { hostLink } from './host-link.ts';
import { Router, resourceMatches } from './router.ts';
import { SensorManager } from './sensors.ts';
import { Widgets } from './widgets/widgets.ts';

/** WAMR 1.3.3's `simple` device, with its GUI sample's display. docs/wamr.md lists where it differs on purpose. */
export function bootWamr(board: Board): BootedPlatform & { forgetApplets(): void } {
  const router = new Router(board);
  const manager = new AppManager({
    board,
    router,
    sensors: new SensorManager(board),
    connections: new Connections(board),
    widgets: new Widgets(board),
  });
  board.console.routine('App Manager started.');
  for (const { settings, bytes } of board.flash?.applets() ?? []) {
    board.scheduler.input(() => manager.restore(settings, bytes));
  }
  board.panel.mount('power', { actions: { reset: () => manager.restartAll() } });

  const serve = (request: Request): void => {
    const isForApplet = !['/applet', '/event'].some((own) => resourceMatches(own, request.url));
    if (isForApplet) board.recording.add({ request: { ...request, payload: new Uint8Array(request.payload) } });
    router.route(request);
  };
  return { connect: hostLink(board, serve), forgetApplets: () => manager.forgetAll() };
}
