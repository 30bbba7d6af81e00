import { fromUtf8, toHex } from '../../../../shared/bytes.ts';
import { DockError, messageOf } from '../../../../shared/errors.ts';
import { type BoardState, PORT_NAMES, type PortName } from '../../../../shared/model/board.ts';
import {
  type BoardName,
  DEFAULT_BOARD,
  OPTIONAL_GROUPS,
  type OptionalGroup,
} from '../../../../shared/model/wasefire.ts';
import { BOARDS, type BoardProfile } from '../../../protocols/wasefire/boards.ts';
import { type Board, mirror } from '../../board/board.ts';
import { checkIndex, type PanelPart } from '../../board/panel.ts';
import { Pins } from '../../board/pins.ts';
import type { Random } from '../../board/random.ts';
import type { StoredEntries } from '../../board/recording.ts';
import { SerialPort } from '../../board/serial-port.ts';
import type { Buffers } from '../../memory/buffers.ts';
import type { Events } from './events.ts';
import { FingerprintReader } from './fingerprint.ts';
import { type SavedSides, Sides } from './sides.ts';
import { Store } from './store.ts';

export const CTAP_PACKET_BYTES = 64;
const SERIAL_BYTES = 8;

/** Where the peripherals deliver to the applet that is running. */
export interface AppletInputs {
  readonly events: Events;
  readonly buffers: Buffers;
  onEdge(pin: number, level: boolean): void;
}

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

/** A Wasefire board's peripherals. They keep their state when an applet stops. */
export class WasefireHardware {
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
  private unsaved = true;

  /** Events go to the applet that is running, if one is. */
  constructor(
    private readonly board: Board,
    private readonly applet: () => AppletInputs | null,
  ) {
    const { settings, flash } = board;
    this.name = settings.board ?? DEFAULT_BOARD;
    this.profile = BOARDS[this.name];
    const saved = flash?.record<Saved>(`wasefire-${this.name}`);
    const { leds, buttons, pins, maxKey, storeWords } = this.profile;
    this.random = board.random.bytes;
    this.serial = saved ? Buffer.from(saved.serial, 'hex') : this.random(SERIAL_BYTES);
    this.leds = Array(leds).fill(false);
    this.buttons = Array(buttons).fill(false);
    this.pins = new Pins(pins, (index, level) => this.applet()?.onEdge(index, level));
    this.ports = PORT_NAMES.filter((name) => this.has(name)).map((name) => new SerialPort(name));
    this.store = new Store(maxKey, storeWords, saved?.store ?? settings.store, () => this.touch(true));
    this.sides = new Sides(this.name, saved?.sides, () => this.touch(true));
    this.fingerprint = new FingerprintReader(saved?.fingers ?? []);
    const { deny = [] } = settings;
    const isStartedAsBefore = saved && String(saved.deniedAtStart) === String(deny);
    this.denied = isStartedAsBefore ? saved.denied : deny;
    this.pins.wire(settings.wire ?? []);
    board.panel.mount('hardware', { state: () => this.state(), actions: this.actions(), save: () => this.save() });
  }

  has(group: OptionalGroup): boolean {
    return !this.profile.lacks.includes(group);
  }

  /** Notes that something visible has changed, and whether it is something that is kept. */
  touch(kept: boolean = false): void {
    this.board.panel.touch();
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
    mirror(this.board, `LED ${index} is ${on ? 'on' : 'off'}`);
  }

  transmit(name: PortName, bytes: Uint8Array): void {
    this.port(name).write(bytes);
    mirror(this.board, `${name}: ${name === 'usb-ctap' ? toHex(bytes) : JSON.stringify(fromUtf8(bytes))}`);
  }

  /** As at power-on. */
  reset(): void {
    this.leds.fill(false);
    this.pins.reset();
    this.touch();
  }

  private actions(): NonNullable<PanelPart['actions']> {
    return {
      ...this.pins.actions,
      button: ({ index, pressed }) => {
        checkIndex(index, this.buttons.length, 'button');
        if (this.buttons[index] !== pressed)
          this.applet()?.events.post({ source: `button ${index}`, values: [Number(pressed)] });
        this.buttons[index] = pressed;
      },
      send: ({ port, bytes }) => {
        const padding = port === 'usb-ctap' ? -bytes.length & (CTAP_PACKET_BYTES - 1) : 0;
        this.port(port).receive(Buffer.concat([bytes, new Uint8Array(padding)]));
        this.applet()?.events.post({ source: `${port} read`, values: [] });
      },
      touch: ({ finger }) => {
        checkIndex(0, Number(this.has('fingerprint')), 'fingerprint reader');
        this.fingerprint.touch(finger, this.applet());
        this.touch(true);
      },
      deny: ({ groups }) => {
        this.denied = groups;
        this.touch(true);
      },
    };
  }

  private state(): Partial<BoardState> {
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
  private save(): void {
    if (!this.unsaved || !this.board.flash) return;
    this.unsaved = false;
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
      this.board.flash.saveRecord(`wasefire-${this.name}`, saved);
    } catch (error) {
      this.board.console.line(`warning: the store was not saved: ${messageOf(error)}`);
    }
  }
}
