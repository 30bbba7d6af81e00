import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { beforeEach, expect, it, vi } from 'vitest';
import { openLink } from '../../main/transports/open.ts';
import { formatAddress, parseAddress } from '../../shared/address.ts';
import { WAIT } from '../support/ports.ts';

// A pseudo-terminal has no control lines, and ignores the format.
const port = vi.hoisted(() => ({ options: null, lines: [] }));
vi.mock('serialport', () => ({
  SerialPort: class extends EventEmitter {
    isOpen = true;
    constructor(options) {
      super();
      port.options = options;
    }
    open = (done) => done(null);
    close = () => this.emit('close');
    set = (lines, done) => done(port.lines.push(lines) && null);
  },
}));
beforeEach(() => {
  port.lines = [];
});

async function withPort(query, work = () => {}) {
  const link = await openLink(parseAddress(`serial:///dev/x${query}`).endpoint, WAIT);
  await work(link);
  await link.close();
}

it('opens and closes a port without touching DTR or RTS', async () => {
  await withPort('');
  expect(port).toMatchObject({
    options: { baudRate: 115200, dataBits: 8, parity: 'none', stopBits: 1, hupcl: false },
    lines: [],
  });
});

it('applies the settings in the address', async () => {
  await withPort('?Baud=9600&format=7e2&flow=RTSCTS&dtr=off');
  expect(port).toMatchObject({
    options: { baudRate: 9600, dataBits: 7, parity: 'even', stopBits: 2, rtscts: true },
    lines: [{ dtr: false, rts: true }],
  });
});

it('resets only when asked, and leaves the lines as they were set', async () => {
  await withPort('?dtr=on&rts=off', (link) => link.pulseReset());
  expect(port.lines.map(({ dtr, rts }) => `${+dtr}${+rts}`)).toEqual(['10', '01', '00', '10']);
});

it('reads back any settings that it writes, and refuses others', () => {
  const level = fc.constantFrom('on', 'off');
  const settings = fc.record(
    {
      baud: fc.integer({ min: 1, max: 4e6 }),
      format: fc.constantFrom('7E1', '8O2'),
      flow: fc.constant('xonxoff'),
      dtr: level,
      rts: level,
      usb: fc.constantFrom('any', '1366:1051:ab-1:02'),
    },
    { requiredKeys: ['baud'] },
  );
  fc.assert(
    fc.property(settings, (own) => {
      const address = { protocol: 'smp', endpoint: { kind: 'serial', path: 'COM3', ...own } };
      expect(parseAddress(formatAddress(address))).toEqual(address);
    }),
  );
  for (const query of ['format=9N1', 'dtr=maybe', 'constructor=1', 'usb=1'])
    expect(() => parseAddress(`serial://COM3?${query}`)).toThrow('not understood');
});
