/** Stands in for the `usb` package, with the errors that it really gives. Each device fronts a socket, packet by packet. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { SocketFraming, UsbFraming } from '../../main/protocols/wasefire/framing.ts';
import { sleep } from '../../shared/async.ts';

const attached = new Set<UsbDouble>();
const state = { hasBus: true };

/** As in the package, each listing gives handles of its own. */
export const usb = Object.assign(new EventTarget(), {
  getDevices: async () =>
    state.hasBus
      ? [...attached].map((device) => Object.create(device))
      : Promise.reject(new Error('list devices error: no such file or directory')),
});

export function resetBus(hasBus = true) {
  for (const device of attached) device.unplug();
  state.hasBus = hasBus;
}

const bulk = [
  { direction: 'out', endpointNumber: 1 },
  { direction: 'in', endpointNumber: 1 },
];

export class UsbDouble {
  vendorId = 0x18d1;
  productId = 0x0239;
  productName = 'Wasefire';
  configuration = null;
  configurations = [
    {
      configurationValue: 1,
      interfaces: [
        { interfaceNumber: 0, alternates: [{ interfaceClass: 0x0a, interfaceSubclass: 0, endpoints: bulk }] },
        { interfaceNumber: 2, alternates: [{ interfaceClass: 0xff, interfaceSubclass: 0x58, endpoints: bulk }] },
      ],
    },
  ];
  blocked = false;
  claimedElsewhere = false;
  /** The interface that each handle has claimed. */
  readonly claims = new Map<object, number>();
  readonly openedBy = new Set<object>();
  /** What waits on the IN endpoint. It outlives the program that asked for it. */
  packets: Uint8Array[] = [];
  private readonly fromHost = new UsbFraming();
  private socket;

  constructor(
    readonly serialNumber: string,
    private readonly path = '',
  ) {}

  async plugIn() {
    if (this.path) {
      const framing = new SocketFraming();
      this.socket = connect(this.path)
        .on('error', () => {})
        .on('end', () => this.unplug());
      this.socket.on('data', (bytes) => [...framing.push(bytes)].forEach((message) => void this.answer(message)));
      await once(this.socket, 'connect');
    }
    attached.add(this);
    usb.dispatchEvent(new Event('connect'));
    return this;
  }

  unplug() {
    this.socket?.destroy();
    if (attached.delete(this)) usb.dispatchEvent(new Event('disconnect'));
  }

  answer(message: Uint8Array) {
    const bytes = new UsbFraming().encode(message);
    for (let at = 0; at < bytes.length; at += 64) this.packets.push(bytes.slice(at, at + 64));
  }

  async open() {
    this.openedBy.add(this);
    if (this.blocked) throw new Error('open error: permission denied (errno 13)');
  }

  async close() {
    this.claims.delete(this);
  }

  async selectConfiguration(configurationValue: number) {
    this.configuration = { configurationValue };
  }

  async claimInterface(number: number) {
    if (this.claimedElsewhere) throw new Error('claimInterface error: interface is busy (errno 16)');
    this.claims.set(this, number);
  }

  async transferOut(_endpoint: number, packet: Uint8Array) {
    this.checkUsable('transferOut');
    if (packet.length !== 64) throw new Error('a real device would drop this message');
    for (const message of this.fromHost.push(packet)) this.socket?.write(new SocketFraming().encode(message));
    return { bytesWritten: 64, status: 'ok' };
  }

  async transferIn(_endpoint: number, _length: number, timeoutMs: number) {
    for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; await sleep(1)) {
      this.checkUsable('transferIn');
      const packet = this.packets.shift();
      if (packet) return { data: new DataView(packet.buffer), status: 'ok' };
    }
    throw new Error('transferIn error: Cancelled');
  }

  private checkUsable(call: string) {
    if (!attached.has(Object.getPrototypeOf(this))) throw new Error(`${call} error: Disconnected`);
    if (this.claims.get(this) !== 2) throw new Error(`${call} error: endpoint not found`);
  }
}
