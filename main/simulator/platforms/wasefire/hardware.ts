import { fromUtf8, toHex } from '../../../../shared/bytes.ts';
import { DockError, messageOf } from '../../../../shared/errors.ts';
import { type BoardState, PORT_NAMES, type PortName } from '../../../../shared/model/board.ts';
import {
  type BoardName,
  DEFAULT_BOARD,
  OPTIONAL_GROUPS,
  type OptionalGroup,
} from '../../../../shared/model/wasefire.ts';
import type { BoardAction } from '../../../../shared/schemas.ts';
import { plural } from '../../../../shared/units.ts';
import { BOARDS, type BoardProfile } from '../../../protocols/wasefire/boards.ts';
import type { Board } from '../../board/board.ts';
import { Pins } from '../../board/pins.ts';
import { createRandom, type Random } from '../../board/random.ts';
import { SerialPort } from '../../board/serial-port.ts';
import type { Applet } from './applet.ts';
import { FingerprintReader } from './fingerprint.ts';
import { type SavedSides, Sides } from './sides.ts';
import { Store, type StoredEntries } from './store.ts';

export const CTAP_PACKET_BYTES = 64;
const SERIAL_BYTES = 8;

/** What outlives a restart, beside the applet. */
interface Saved {
  serial: string;
  store: StoredEntries;
  sides: SavedSides;
  fingers: number[];
  denied: OptionalGroup[];
  /** What the device had been started with. Starting it with something else overrides what was changed since. */
  deniedAtStart: OptionalGroup[];
}

function checkIndex(index: number, count: number, what: string): void {
  if (index < count) return;
  throw new DockError(
    'bad-usage',
    `There is no ${what} ${index}: this board has ${plural(count, what)}.`,
    'They count from 0.',
  );
}

/** A Wasefire board's peripherals. They keep their state when an applet stops. */
export class Hardware {
  readonly name: BoardName;
  readonly profile: BoardProfile;
  readonly serial: Uint8Array;
  readonly random: Random;
  readonly leds: boolean[];
  readonly pins: Pins;
  readonly store: Store;
  readonly sides: Sides;
  readonly fingerprint: FingerprintReader;
  denied: OptionalGroup[];
  private readonly buttons: boolean[];
  private readonly ports: SerialPort[];
  private changed = true;
  private unsaved = true;

  /** Events go to the applet that is running, if one is. */
  constructor(
    private readonly board: Board,
    private readonly applet: () => Applet | null,
  ) {
    const { settings, flash } = board;
    this.name = settings.board ?? DEFAULT_BOARD;
    this.profile = BOARDS[this.name];
    const saved = flash?.record<Saved>(`wasefire-${this.name}`);
    const { leds, buttons, pins, maxKey, storeWords } = this.profile;
    this.random = createRandom(settings.seed);
    this.serial = saved ? Buffer.from(saved.serial, 'hex') : this.random(SERIAL_BYTES);
    this.leds = Array(leds).fill(false);
    this.buttons = Array(buttons).fill(false);
    this.pins = new Pins(pins, (index, level) => this.applet()?.onEdge(index, level));
    this.ports = PORT_NAMES.filter((name) => this.has(name)).map((name) => new SerialPort(name));
    this.store = new Store(maxKey, storeWords, saved?.store ?? [], () => this.touch(true));
    this.sides = new Sides(this.name, saved?.sides, () => this.touch(true));
    this.fingerprint = new FingerprintReader(saved?.fingers ?? []);
    const { deny = [] } = settings;
    this.denied = saved && String(saved.deniedAtStart) === String(deny) ? saved.denied : deny;
    this.wire(settings.wire ?? []);
  }

  has(group: OptionalGroup): boolean {
    return !this.profile.lacks.includes(group);
  }

  /** Notes that something visible has changed, and whether it is something that is kept. */
  touch(kept: boolean = false): void {
    this.changed = true;
    this.unsaved ||= kept;
  }

  port(name: PortName): SerialPort {
    const port = this.ports.find((candidate) => candidate.name === name);
    if (!port)
      throw new DockError('bad-usage', `The ${this.name} board has no ${name}.`, 'The nordic board has every port.');
    return port;
  }

  setLed(index: number, on: boolean): void {
    if (this.leds[index] === on) return;
    this.leds[index] = on;
    this.mirror(`LED ${index} is ${on ? 'on' : 'off'}`);
  }

  transmit(name: PortName, bytes: Uint8Array): void {
    this.port(name).write(bytes);
    this.mirror(`${name}: ${name === 'usb-ctap' ? toHex(bytes) : JSON.stringify(fromUtf8(bytes))}`);
  }

  /** As at power-on. */
  reset(): void {
    this.leds.fill(false);
    for (let index = 0; index < this.pins.count; index++)
      this.pins.change(index, { input: 'off', output: 'off', written: false });
    this.touch();
  }

  act(action: Exclude<BoardAction, { type: 'reset' }>): void {
    const events = this.applet()?.events;
    if (action.type === 'button') {
      checkIndex(action.index, this.buttons.length, 'button');
      if (this.buttons[action.index] !== action.pressed)
        events?.post({ source: `button ${action.index}`, values: [Number(action.pressed)] });
      this.buttons[action.index] = action.pressed;
    } else if (action.type === 'pin') {
      checkIndex(action.index, this.pins.count, 'pin');
      this.pins.change(action.index, { driven: action.level });
    } else if (action.type === 'send') {
      const padding = action.port === 'usb-ctap' ? -action.bytes.length & (CTAP_PACKET_BYTES - 1) : 0;
      this.port(action.port).receive(Buffer.concat([action.bytes, new Uint8Array(padding)]));
      events?.post({ source: `${action.port} read`, values: [] });
    } else if (action.type === 'touch') {
      checkIndex(0, Number(this.has('fingerprint')), 'fingerprint reader');
      this.fingerprint.touch(action.finger, this.applet());
    } else if (action.type === 'wire') {
      this.wire(action.pins);
    } else {
      this.denied = action.groups;
    }
    this.touch(action.type === 'touch' || action.type === 'deny');
  }

  state(): BoardState {
    return {
      board: this.name,
      leds: this.leds,
      buttons: this.buttons,
      pins: this.pins.state(),
      ports: this.ports.map((port) => port.state()),
      fingerprint: this.has('fingerprint') ? this.fingerprint.state() : null,
      store: this.store.state(),
      groups: OPTIONAL_GROUPS.filter((group) => this.has(group)),
      denied: this.denied,
    };
  }

  /** Writing at each insert would make the store a thousand times slower than the applet. */
  settle(): boolean {
    const { changed, unsaved } = this;
    [this.changed, this.unsaved] = [false, false];
    if (unsaved && this.board.flash) this.save();
    return changed;
  }

  private save(): void {
    const { serial, store, sides, fingerprint, denied } = this;
    const saved: Saved = {
      serial: toHex(serial),
      store: store.state().entries,
      sides: sides.saved,
      fingers: fingerprint.enrolled,
      denied,
      deniedAtStart: this.board.settings.deny ?? [],
    };
    try {
      this.board.flash?.saveRecord(`wasefire-${this.name}`, saved);
    } catch (error) {
      this.board.console.line(`warning: the store was not saved: ${messageOf(error)}`);
    }
  }

  private wire(pins: readonly number[]): void {
    for (const index of pins) checkIndex(index, this.pins.count, 'pin');
    for (let index = 0; index < this.pins.count; index++) this.pins.change(index, { wired: pins.includes(index) });
  }

  private mirror(text: string): void {
    this.touch();
    if (this.board.settings.mirrorBoard) this.board.console.line(text);
  }
}
