import type { Pin } from '../../../shared/model/board.ts';
import { checkIndex, type PanelPart } from './panel.ts';

export type PinMode = Pick<Pin, 'input' | 'output'>;

interface Line extends PinMode, Pick<Pin, 'driven' | 'wired'> {
  /** The level that the applet last wrote. */
  written: boolean;
}

function drives({ output, written }: Line): boolean | null {
  const active = output === 'push-pull' || output === (written ? 'open-source' : 'open-drain');
  return active ? written : null;
}

/** General-purpose pins. Each is on its own, unless it is wired to the other wired ones. */
export class Pins {
  private readonly lines: Line[];

  /** `onEdge` hears of each change in what a pin reads. */
  constructor(
    count: number,
    private readonly onEdge: (index: number, level: boolean) => void,
  ) {
    this.lines = Array.from({ length: count }, () => ({
      input: 'off',
      output: 'off',
      written: false,
      driven: null,
      wired: false,
    }));
  }

  get count(): number {
    return this.lines.length;
  }

  /** A floating pin reads low. */
  read(index: number): boolean {
    return this.level(this.lines[index] as Line) ?? false;
  }

  lastWritten(index: number): boolean {
    return this.lines[index]?.written ?? false;
  }

  change(index: number, changes: Partial<Line>): void {
    const line = this.lines[index] as Line;
    const isShared = line.wired || changes.wired;
    const affected = isShared
      ? [...this.lines.keys()].filter((each) => each === index || this.lines[each]?.wired)
      : [index];
    const before = affected.map((each) => this.read(each));
    Object.assign(line, changes);
    affected.forEach((each, position) => {
      if (this.read(each) !== before[position]) this.onEdge(each, !before[position]);
    });
  }

  wire(pins: readonly number[]): void {
    for (const index of pins) checkIndex(index, this.count, 'pin');
    for (const index of this.lines.keys()) this.change(index, { wired: pins.includes(index) });
  }

  /** As at power-on. What the user has done to them stays. */
  reset(): void {
    for (const index of this.lines.keys()) this.change(index, { input: 'off', output: 'off', written: false });
  }

  get actions(): PanelPart['actions'] {
    return {
      wire: ({ pins }) => this.wire(pins),
      pin: ({ index, level }) => {
        checkIndex(index, this.count, 'pin');
        this.change(index, { driven: level });
      },
    };
  }

  state(): Pin[] {
    return this.lines.map((line, index) => ({
      index,
      input: line.input,
      output: line.output,
      level: this.level(line),
      driven: line.driven,
      wired: line.wired,
    }));
  }

  /** A driver wins over a pull, and low wins a fight. */
  private level(line: Line): boolean | null {
    const net = line.wired ? this.lines.filter(({ wired }) => wired) : [line];
    const driven = net.flatMap((each) => [drives(each), each.driven]).filter((level) => level !== null);
    const pulled = net.filter(({ input }) => input.startsWith('pull')).map(({ input }) => input === 'pull-up');
    const levels = driven.length > 0 ? driven : pulled;
    return levels.length > 0 ? levels.every(Boolean) : null;
  }
}
