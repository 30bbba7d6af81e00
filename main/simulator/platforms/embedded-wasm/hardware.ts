import { toHex } from '../../../../shared/bytes.ts';
import { DockError, messageOf } from '../../../../shared/errors.ts';
import { GPIO_PORTS, PINS_PER_PORT, pinName } from '../../../../shared/model/board.ts';
import { Errno } from '../../../protocols/embedded-wasm/abi.ts';
import type { Board } from '../../board/board.ts';
import { Pins } from '../../board/pins.ts';
import type { StoredEntries } from '../../board/recording.ts';
import { SerialPort } from '../../board/serial-port.ts';
import { type PartSetup, parseParts, partName } from '../../setup/parts.ts';
import type { BusCall, BusName, BusReply, Engine } from './engine.ts';
import { Eeprom, type I2cPart, TemperatureSensor } from './i2c-parts.ts';

const MAX_HANDLES = 256;
const MAX_I2C_ADDRESS = 0x7f;
const RECORD = 'eeproms';

/** Simulated parts behind embedded-wasm's buses. Each kind of bus is one bus, whichever port a program opens. */
export class SimulatedBuses implements Engine {
  private readonly parts: PartSetup[];
  private readonly i2c = new Map<number, I2cPart>();
  private readonly pins = new Pins(GPIO_PORTS * PINS_PER_PORT, () => {});
  private readonly uart = new SerialPort('uart');
  private readonly handles = new Map<number, { bus: BusName; pin: number }>();
  private unsaved = false;

  constructor(private readonly board: Board) {
    const { settings, panel } = board;
    this.parts = parseParts(settings.parts);
    for (const part of this.parts) if (part.kind !== 'loopback') this.i2c.set(part.at, this.createPart(part));
    this.pins.wire(settings.wire ?? []);
    panel.mount('hardware', {
      state: () => ({
        pins: this.pins.state().filter((pin) => pin.input !== 'off' || pin.driven !== null || pin.wired),
        ports: [this.uart.state()],
      }),
      actions: {
        ...this.pins.actions,
        send: ({ port, bytes }) => {
          if (port !== 'uart') throw new DockError('bad-usage', `This board has no ${port}.`, 'It has a uart.');
          this.uart.receive(bytes);
        },
      },
      save: () => this.save(),
    });
  }

  get partNames(): string[] {
    return this.parts.map(partName);
  }

  get stored(): StoredEntries {
    return [...this.i2c].flatMap(([key, part]) => (part instanceof Eeprom ? [{ key, hex: toHex(part.contents) }] : []));
  }

  reset(): void {
    this.handles.clear();
    this.pins.reset();
  }

  serve(call: BusCall, waitUntil: (done: () => boolean) => void): BusReply {
    if (call.verb === 'init') return this.open(call);
    const { bus, verb, fields, sent, wanted = 0 } = call;
    const open = this.handles.get(Number(fields.handle));
    if (open?.bus !== bus) return { errno: Errno.noDevice, meaning: `${fields.handle} is not an open handle` };
    if (verb === 'deinit') {
      this.handles.delete(Number(fields.handle));
      if (bus === 'gpio') this.pins.change(open.pin, { input: 'off', output: 'off' });
      return { meaning: `close handle ${fields.handle}` };
    }
    if (bus === 'i2c') return this.exchange(call);
    if (bus === 'gpio') {
      if (verb === 'set') this.pins.change(open.pin, { written: fields.state === 'high' });
      const level = this.pins.read(open.pin);
      return {
        target: `gpio ${pinName(open.pin)}`,
        value: Number(level),
        meaning: `${verb} ${fields.state ?? (level ? 'high' : 'low')}`,
      };
    }
    const received = new Uint8Array(wanted);
    const loops = this.parts.some(({ at }) => at === bus);
    if (bus === 'spi') {
      // With nothing to drive it, the data line idles high, as it does while a program only reads.
      received.fill(0xff).set(loops && sent ? sent.subarray(0, wanted) : []);
    } else if (sent) {
      this.uart.write(sent);
      if (loops) this.uart.receive(sent);
    } else {
      waitUntil(() => this.uart.unread >= wanted);
      this.uart.read(received);
    }
    return { received, meaning: loops ? 'loopback' : '' };
  }

  private createPart(part: PartSetup & { at: number }): I2cPart {
    const { sensors, scheduler, flash, settings } = this.board;
    if (part.kind === 'eeprom') {
      const saved = (flash?.record<StoredEntries>(RECORD) ?? settings.store).find(({ key }) => key === part.at);
      return new Eeprom(Buffer.from(saved?.hex ?? '', 'hex'), scheduler.clock, () => (this.unsaved = true));
    }
    const name = part === this.parts.find(({ kind }) => kind === part.kind) ? part.kind : partName(part);
    sensors.add({ name, source: 'slider:-25..75' });
    return new TemperatureSensor(() => Object.values(sensors.read(name))[0] ?? 0);
  }

  private open({ bus, fields }: BusCall): BusReply {
    const port = Number(fields.port);
    const pin = Number(fields.pin ?? 0);
    if (bus === 'gpio' && !(port >= 0 && port < GPIO_PORTS && pin >= 0 && pin < PINS_PER_PORT))
      return { errno: Errno.invalidArgument, meaning: `there are ${GPIO_PORTS} ports of ${PINS_PER_PORT} pins` };
    if (this.handles.size >= MAX_HANDLES) return { errno: Errno.failed, meaning: `${MAX_HANDLES} handles are open` };
    let handle = 1;
    while (this.handles.has(handle)) handle++;
    const index = port * PINS_PER_PORT + pin;
    this.handles.set(handle, { bus, pin: index });
    if (bus !== 'gpio') return { value: handle, meaning: `open port ${port} at ${fields.baud} as handle ${handle}` };
    this.pins.change(index, { input: 'floating', output: fields.output ? 'push-pull' : 'off', written: false });
    return {
      target: `gpio ${pinName(index)}`,
      value: handle,
      meaning: `open ${fields.output ? 'output' : 'input'} as handle ${handle}`,
    };
  }

  private exchange({ fields, sent, wanted }: BusCall): BusReply {
    const address = Number(fields.addr);
    const part = this.i2c.get(address);
    const setup = this.parts.find(({ at }) => at === address);
    if (address > MAX_I2C_ADDRESS) return { errno: Errno.invalidArgument, meaning: 'an address has 7 bits, unshifted' };
    if (!part?.isReady()) return { errno: Errno.failed, meaning: part ? `${setup?.kind}: busy` : 'no acknowledge' };
    const received = new Uint8Array(wanted ?? 0);
    const wrote = sent ? part.write(sent) : '';
    const read = wanted ? part.read(received) : '';
    return { received, meaning: `${setup?.kind}: ${read || wrote || 'acknowledged'}` };
  }

  private save(): void {
    try {
      if (this.unsaved) this.board.flash?.saveRecord(RECORD, this.stored);
    } catch (error) {
      this.board.console.line(`warning: the EEPROM was not saved: ${messageOf(error)}`);
    }
    this.unsaved = false;
  }
}
