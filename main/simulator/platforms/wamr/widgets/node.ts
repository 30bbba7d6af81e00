import type { Widget } from '../../../../../shared/model/board.ts';

export interface WidgetOwner {
  takeWidgetEvent(widget: number, event: number): void;
}

/** A button's state is these two bits, or else inactive. */
export const PRESSED = 1;
export const TOGGLED = 2;
export const INACTIVE = 4;

export interface Node {
  id: number;
  kind: Widget['kind'];
  owner: WidgetOwner;
  parent: Node | null;
  /** The last is on top. */
  children: Node[];
  /** In its parent, unless that lays it out. */
  x: number;
  y: number;
  /** How far a list has been dragged up. */
  scroll: number;
  text(): string;
  state: number;
  toggles: boolean;
  /** In, wait and out. They are kept for the getters; no ink is drawn. */
  inkMs: number[];
  sendsEvents: boolean;
}

export function toggle(node: Node): void {
  if (node.state !== INACTIVE) node.state ^= TOGGLED;
}
