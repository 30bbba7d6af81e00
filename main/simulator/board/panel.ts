import { DockError } from '../../../shared/errors.ts';
import type { BoardState } from '../../../shared/model/board.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import { plural } from '../../../shared/units.ts';

/** A peripheral, as far as it can be seen and touched. */
export interface PanelPart {
  state?(): Partial<BoardState>;
  actions?: { [Type in BoardAction['type']]?: (action: BoardAction & { type: Type }) => void };
  /** Saves what it keeps, if that has changed. */
  save?(): void;
}

const BARE: Omit<BoardState, 'clock'> = {
  board: null,
  leds: [],
  buttons: [],
  pins: [],
  ports: [],
  fingerprint: null,
  store: null,
  groups: [],
  denied: [],
  sensors: [],
  connections: null,
  widgets: null,
  screen: null,
  bus: null,
  mock: null,
  exitCode: null,
};

const LACKS: Partial<Record<BoardAction['type'], [what: string, hint: string]>> = {
  button: ['buttons', 'A Wasefire one has.'],
  pin: ['pins', 'Wasefire and embedded-wasm ones have.'],
  wire: ['pins', 'Wasefire and embedded-wasm ones have.'],
  send: ['ports', 'Wasefire and embedded-wasm ones have.'],
  touch: ['fingerprint reader', 'A Wasefire one has.'],
  deny: ['permissions', 'A Wasefire one has.'],
  click: ['widgets', 'A WAMR one has.'],
  pointer: ['display', 'Add one with the framebuffer extension.'],
};

export function checkIndex(index: number, count: number, what: string): void {
  if (index < count) return;
  throw new DockError(
    'bad-usage',
    `There is no ${what} ${index}: this board has ${plural(count, what)}.`,
    'They count from 0.',
  );
}

/** The part of a device that can be seen and touched. */
export class Panel {
  /** Counts what has changed on it. */
  changes = 0;
  private readonly parts = new Map<string, PanelPart>();

  /** It takes the place of any part of that name. */
  mount(name: string, part: PanelPart): void {
    this.parts.set(name, part);
    this.touch();
  }

  touch(): void {
    this.changes++;
  }

  act(action: BoardAction): void {
    const handlers = [...this.parts.values()].flatMap(({ actions }) => actions?.[action.type] ?? []);
    if (handlers.length === 0) {
      const [what, hint] = LACKS[action.type] ?? [action.type, 'Use another platform.'];
      throw new DockError('unsupported', `This simulated device has no ${what}.`, hint);
    }
    for (const handle of handlers) (handle as (action: BoardAction) => void)(action);
    this.touch();
  }

  state(): BoardState {
    return Object.assign({ ...BARE }, ...[...this.parts.values()].map((part) => part.state?.()));
  }

  save(): void {
    for (const part of this.parts.values()) part.save?.();
  }
}
