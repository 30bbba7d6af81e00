import type { Pixels } from '../../../shared/model/board.ts';
import type { Panel } from './panel.ts';

const MAX_SIDE = 2048;
const MAX_UNREAD_TOUCHES = 256;

export interface Touch {
  x: number;
  y: number;
  down: boolean;
}

/** A display of plain pixels, with a touch panel. */
export class Screen {
  readonly pixels: Pixels;
  private frame = 0;
  private touch: Touch = { x: 0, y: 0, down: false };
  private readonly unread: Touch[] = [];

  constructor(
    width: number,
    height: number,
    private readonly panel: Panel,
  ) {
    if (![width, height].every((side) => Number.isInteger(side) && side > 0 && side <= MAX_SIDE))
      throw new Error(`a display is 1 to ${MAX_SIDE} pixels each way`);
    const opaqueBlack = new Uint8Array(4 * width * height).map((_, at) => (at % 4 === 3 ? 255 : 0));
    this.pixels = { width, height, rgba: opaqueBlack };
    panel.mount('screen', {
      state: () => ({ screen: { width, height, frame: this.frame } }),
      actions: { pointer: ({ x, y, down }) => this.queueTouch({ x, y, down }) },
    });
  }

  /** Paints a rectangle, as far as it is on the screen. `colourAt` gives 0xRRGGBB for a place inside it. */
  paint(left: number, top: number, width: number, height: number, colourAt: (x: number, y: number) => number): void {
    const { pixels } = this;
    const view = new DataView(pixels.rgba.buffer);
    for (let y = Math.max(0, top); y < Math.min(top + height, pixels.height); y++) {
      for (let x = Math.max(0, left); x < Math.min(left + width, pixels.width); x++)
        view.setUint32(4 * (y * pixels.width + x), (colourAt(x - left, y - top) << 8) | 255);
    }
    this.frame++;
    this.panel.touch();
  }

  /** Presses and releases wait their turn, so that an applet that polls misses no tap, however short. */
  readTouch(): Touch {
    this.touch = this.unread.shift() ?? this.touch;
    return this.touch;
  }

  private queueTouch(touch: Touch): void {
    const before = this.unread.at(-2) ?? this.touch;
    const last = this.unread.at(-1);
    const onlyMoves = last?.down === touch.down && before.down === touch.down;
    if (onlyMoves || this.unread.length >= MAX_UNREAD_TOUCHES) this.unread.pop();
    this.unread.push(touch);
  }
}
