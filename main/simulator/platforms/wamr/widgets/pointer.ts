import type { Alarm, Scheduler } from '../../../scheduler/scheduler.ts';
import { boxOf, scrollList } from './layout.ts';
import { INACTIVE, type Node, PRESSED, toggle } from './node.ts';

const Event = {
  pressed: 0,
  pressing: 1,
  pressLost: 2,
  shortClick: 3,
  longPress: 4,
  longPressRepeat: 5,
  clicked: 6,
  released: 7,
  focused: 12,
  defocused: 13,
  valueChanged: 14,
} as const;

/**
 * The real device reads its pointer this often, and a press is long after so many readings. See
 * `lv_task_handler_thread_routine` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/wgl/native/wgl_obj_wrapper.c
 */
const READ_MICROSECONDS = 100_000;
const LONG_PRESS_READS = 4;
const DRAG_PIXELS = 10;

/** The topmost that takes presses. A label lets them through. */
function nodeAt(nodes: readonly Node[], x: number, y: number): Node | null {
  for (const node of nodes.toReversed()) {
    const box = boxOf(node);
    if (x < box.x || y < box.y || x >= box.x + box.width || y >= box.y + box.height) continue;
    const found = nodeAt(node.children, x, y) ?? (node.kind === 'label' ? null : node);
    if (found) return found;
  }
  return null;
}

function send(node: Node | null, ...events: number[]): void {
  if (node?.sendsEvents) for (const event of events) node.owner.takeWidgetEvent(node.id, event);
}

/** Turns a finger on the screen into LVGL's events, in LVGL's order. */
export class Pointer {
  private press: { node: Node; reads: number; alarm: Alarm | null } | null = null;
  /** The list that the finger came down on, and how it stood then. */
  private grip: { list: Node; y: number; scroll: number; isDragged: boolean } | null = null;
  private isDown = false;
  private focused: Node | null = null;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly roots: () => readonly Node[],
  ) {}

  move(x: number, y: number, down: boolean): void {
    const node = nodeAt(this.roots(), x, y);
    const wasDown = this.isDown;
    this.isDown = down;
    if (!down) {
      if (wasDown && !this.grip?.isDragged) this.release();
      this.grip = null;
      return;
    }
    const list = [node, node?.parent].find((each) => each?.kind === 'list');
    if (!wasDown && list) this.grip = { list, y, scroll: list.scroll, isDragged: false };
    const { grip } = this;
    if (grip) grip.isDragged ||= Math.abs(y - grip.y) > DRAG_PIXELS;
    if (grip?.isDragged) scrollList(grip.list, grip.scroll + grip.y - y);
    const target = grip?.isDragged ? null : node;
    if (target === (this.press?.node ?? null)) return;
    send(this.letGo(), Event.pressLost);
    if (target) this.take(target);
  }

  /** Presses and releases one widget, whatever may lie over it. */
  click(node: Node): void {
    send(this.letGo(), Event.pressLost);
    this.take(node);
    this.release();
  }

  forget(node: Node): void {
    if (this.press?.node === node) this.letGo();
    if (this.focused === node) this.focused = null;
  }

  private take(node: Node): void {
    const press = { node, reads: 0, alarm: null as Alarm | null };
    const read = (): void => {
      send(node, Event.pressing);
      if (press.reads >= LONG_PRESS_READS)
        send(node, press.reads === LONG_PRESS_READS ? Event.longPress : Event.longPressRepeat);
      press.reads++;
      press.alarm = this.scheduler.setAlarm(this.scheduler.clock.now() + READ_MICROSECONDS, read);
    };
    this.press = press;
    if (node.state !== INACTIVE) node.state |= PRESSED;
    send(node, Event.pressed);
    read();
  }

  private letGo(): Node | null {
    const { node = null, alarm = null } = this.press ?? {};
    this.press = null;
    this.scheduler.cancelAlarm(alarm);
    if (node) node.state &= ~PRESSED;
    return node;
  }

  private release(): void {
    const wasShort = (this.press?.reads ?? 0) <= LONG_PRESS_READS;
    const node = this.letGo();
    if (node?.toggles) {
      toggle(node);
      send(node, Event.valueChanged);
    }
    if (wasShort) send(node, Event.shortClick);
    send(node, Event.clicked, Event.released);
    if (node === this.focused) return;
    send(this.focused, Event.defocused);
    send(node, Event.focused);
    this.focused = node;
  }
}
