import { Duplex } from 'node:stream';
import { type Endpoint, portName } from '../../shared/address.ts';
import { type Wait, within } from '../../shared/async.ts';
import { DockError, type ErrorData, messageOf, toErrorData } from '../../shared/errors.ts';
import { type Link, StreamLink } from './link.ts';
import { explainUsbError, findWasefireDevices, serialOf, type UsbDevice } from './usb-bus.ts';

const INTERFACE = { interfaceClass: 0xff, interfaceSubclass: 0x58 };
const PACKET_BYTES = 64;
/** A transfer cannot be cancelled, so each is kept short and tried again. This is how long closing can take. */
const TRANSFER_MS = 100;
const STALE_PACKET_MS = 10;
const MAX_STALE_PACKETS = 1024;

/** The package takes a time limit, which WebUSB's own types lack. */
interface Transfers {
  transferIn(endpoint: number, length: number, timeoutMs: number): Promise<{ data?: DataView }>;
  transferOut(endpoint: number, data: Uint8Array, timeoutMs: number): Promise<unknown>;
}

/** That is how the package reports a transfer that ran out of time. */
function timedOut(error: unknown): boolean {
  return /cancelled|timed? ?out/i.test(messageOf(error));
}

/** The protocol's two bulk endpoints as a stream. What is written leaves in packets of 64 bytes. */
class PacketStream extends Duplex {
  private readonly transfers = new Set<Promise<unknown>>();

  constructor(
    private readonly device: UsbDevice,
    private readonly endpoints: { in: number; out: number },
  ) {
    super();
  }

  /** An answer that an earlier program gave up waiting for is still on the device. */
  async dropStalePackets(): Promise<void> {
    for (let left = MAX_STALE_PACKETS; left > 0 && (await this.receivePacket(STALE_PACKET_MS)); left--);
  }

  override _read(): void {
    this.untilDone(async () => {
      const packet = await this.receivePacket(TRANSFER_MS);
      if (packet) this.push(packet);
      return packet !== null;
    }).catch((error) => this.destroy(error));
  }

  override _write(bytes: Buffer, _encoding: string, done: (error?: Error) => void): void {
    let sent = 0;
    this.untilDone(async () => {
      const packet = bytes.subarray(sent, sent + PACKET_BYTES);
      if (await this.transfer((usb) => usb.transferOut(this.endpoints.out, packet, TRANSFER_MS))) sent += packet.length;
      return sent === bytes.length;
    }).then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void Promise.allSettled(this.transfers)
      .then(() => this.device.close())
      .catch(() => {})
      .then(() => done(error));
  }

  private async untilDone(attempt: () => Promise<boolean>): Promise<void> {
    while (!(await attempt())) if (this.destroyed) throw new Error('closed');
  }

  private async receivePacket(timeoutMs: number): Promise<Uint8Array | null> {
    const result = await this.transfer((usb) => usb.transferIn(this.endpoints.in, PACKET_BYTES, timeoutMs));
    if (!result) return null;
    // A short packet would shift every later one.
    if (result.data?.byteLength !== PACKET_BYTES) throw new Error('a packet is not 64 bytes');
    return new Uint8Array(result.data.buffer, result.data.byteOffset, PACKET_BYTES);
  }

  /** Null if it ran out of time. */
  private async transfer<T>(start: (usb: Transfers) => Promise<T>): Promise<T | null> {
    const running = start(this.device as unknown as Transfers);
    this.transfers.add(running);
    try {
      return await running;
    } catch (error) {
      if (timedOut(error)) return null;
      throw error;
    } finally {
      this.transfers.delete(running);
    }
  }
}

async function claim(device: UsbDevice, name: string): Promise<PacketStream> {
  await device.open();
  for (const { configurationValue, interfaces } of device.configurations) {
    for (const { interfaceNumber, alternates } of interfaces) {
      const { interfaceClass, interfaceSubclass, endpoints = [] } = alternates[0] ?? {};
      if (interfaceClass !== INTERFACE.interfaceClass || interfaceSubclass !== INTERFACE.interfaceSubclass) continue;
      const [into, out] = ['in', 'out'].map(
        (way) => endpoints.find(({ direction }) => direction === way)?.endpointNumber,
      );
      if (into === undefined || out === undefined) continue;
      if (device.configuration?.configurationValue !== configurationValue)
        await device.selectConfiguration(configurationValue);
      await device.claimInterface(interfaceNumber);
      const stream = new PacketStream(device, { in: into, out });
      await stream.dropStalePackets();
      return stream;
    }
  }
  throw new DockError(
    'no-device',
    `${name} has no interface for Wasefire's protocol.`,
    'Its firmware was built without one. Flash it with a debug probe.',
  );
}

export async function openUsb(endpoint: Endpoint & { kind: 'usb' }, wait: Wait): Promise<Link> {
  const name = portName(endpoint);
  const [device, ...others] = (await findWasefireDevices()).filter(
    (each) => endpoint.serial === null || serialOf(each) === endpoint.serial,
  );
  if (!device)
    throw new DockError('no-device', `${name} is not plugged in.`, '`wasmdock devices` lists those that are.');
  if (others.length > 0)
    throw new DockError(
      'bad-usage',
      'Several Wasefire devices are plugged in.',
      'Choose one by its serial, as in usb:SERIAL.',
    );
  const claiming = claim(device, name);
  try {
    const stream = await within(
      claiming,
      wait,
      () => new DockError('no-answer', `${name} did not open in time.`, 'Plug it in again.'),
    );
    return new StreamLink(name, stream, () => stream.destroy());
  } catch (error) {
    void claiming.catch(() => {}).then(() => device.close().catch(() => {}));
    throw explainUsbError(error, name);
  }
}

export interface AttachedDevice {
  /** Null for firmware from 2024, which has none in its descriptors. */
  serial: string | null;
  /** Why it cannot be opened. Whether it is busy shows only when it is claimed, which listing never does. */
  problem: ErrorData | null;
}

export async function listUsbDevices(): Promise<AttachedDevice[]> {
  const describe = async (device: UsbDevice): Promise<AttachedDevice> => {
    const serial = serialOf(device);
    try {
      await device.open();
      await device.close();
      return { serial, problem: null };
    } catch (error) {
      return { serial, problem: toErrorData(explainUsbError(error, portName({ kind: 'usb', serial }))) };
    }
  };
  return Promise.all((await findWasefireDevices()).map(describe));
}
