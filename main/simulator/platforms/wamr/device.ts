import type { Board } from '../../board/board.ts';
import type { ConnectionClient, Connections } from './connections.ts';
import type { AppletSettings } from './install-request.ts';
import type { Recipient, Router } from './router.ts';
import type { SensorClient, SensorManager } from './sensors.ts';
import type { WamrTimers } from './timers.ts';
import type { WidgetOwner } from './widgets/node.ts';
import type { Widgets } from './widgets/widgets.ts';

/** What applets share. */
export interface WamrDevice {
  board: Board;
  router: Router;
  sensors: SensorManager;
  connections: Connections;
  widgets: Widgets;
}

/** An applet, as the device's functions see the one that calls them. */
export interface CallingApplet extends Recipient, SensorClient, ConnectionClient, WidgetOwner {
  readonly id: number;
  readonly name: string;
  readonly settings: AppletSettings;
  readonly timers: WamrTimers;
  readonly device: WamrDevice;
}
