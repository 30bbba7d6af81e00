/** What holds for the host board. CI runs it on the simulator, and `npm run interop` on the real host platform. */
import { expect, it } from 'vitest';
import { example } from './files.ts';
import { WAIT } from './ports.ts';
import { installPuppet, room, text } from './puppet.ts';
import { applet, rawConnection } from './wasefire.ts';

const OUT = room(4);
const range = (first: number, end: number) => first | (end << 16);

export function describeLifeCycle(boot) {
  it.each([
    ['main returns with no handler', 'exited', applet({}, {})],
    ['se', 'exited', applet({ se: 0 }, { main: '(drop (call $se)) (unreachable)' })],
    ['sa', 'aborted', applet({ sa: 0 }, { main: '(drop (call $sa))' })],
    ['sa in init', 'aborted', applet({ sa: 0 }, { init: '(drop (call $sa))' })],
    ['another import in init', 'trapped', applet({ lc: 0 }, { init: '(drop (call $lc))' })],
    ['a trap', 'trapped', applet({}, { main: '(unreachable)' })],
    [
      'a buffer past the memory',
      'trapped',
      applet({ dp: 2 }, { main: '(drop (call $dp (i32.const 65535) (i32.const 2)))' }),
    ],
    [
      'text that is not UTF-8',
      'trapped',
      applet({ dp: 2 }, { main: '(drop (call $dp (i32.const 0) (i32.const 1)))', rest: '(data (i32.const 0) "\\ff")' }),
    ],
    [
      'alloc giving 0',
      'trapped',
      applet(
        { si: 3, sf: 3 },
        {
          main: '(drop (call $si (i32.const 0) (i32.const 0) (i32.const 1))) (drop (call $sf (i32.const 0) (i32.const 8) (i32.const 12)))',
          rest: '(func (export "alloc") (param i32 i32) (result i32) (i32.const 0))',
        },
      ),
    ],
    ['a link that fails', 'exited', applet({ dp: 1 }, { main: '(unreachable)' })],
    ['floating point', 'exited', applet({}, { main: '(drop (f32.const 1)) (unreachable)' })],
  ])('%s ends as %s', async (_, status, module) => {
    const device = await boot();
    await device.install(module);
    expect(await device.ended()).toBe(status);
  });

  it('serves the protocol while an applet waits for ever, or spins on an import', async () => {
    const device = await boot();
    for (const main of ['(drop (call $sw))', '(loop $again (drop (call $sh)) (br $again))']) {
      await device.install(applet({ sw: 0, sh: 0 }, { main }));
      expect(await device.client.status(WAIT)).toBe('running');
    }
    await device.client.uninstall(WAIT);
    expect(await device.client.status(WAIT)).toBeNull();
    await device.printed('The applet was killed.');
  });
}

export function describeProtocol(boot) {
  it.each([
    [
      'bad requests',
      ['00 000b', '16 010108', '05 010201', '0000 010103', '8000 010108', '150002 010108', '0102aa 010103'],
    ],
    ['no applet', ['0b 010102', '14 010102', '010161 010302', '02 010302', '11 00']],
    [
      'transfers',
      [
        '1503 010107',
        '150201aa 010107',
        '150001 0000802000',
        '1501 010107',
        '150001 0000802000',
        '150201aa 0002',
        '1503 0003',
        '0b 010102',
      ],
    ],
    ['the vendor call', ['06076563686f204869 0002684f', '060161 010108']],
    ['clearing the store', ['0eac02 00', '0eff1f 00', '0e8020 010108']],
    ['the lock', ['0c 00', '00 010107', '03 010107']],
    ['a tunnel with no applet', ['0403454f46 00', '00 010302', '454f46 00', '00 000b']],
  ])('answers as specified: %s', async (_, exchanges) => {
    const device = await boot();
    await device.client.close();
    const send = await rawConnection(device.endpoint);
    for (const [request, response] of exchanges.map((each) => each.split(' ')))
      expect(await send(request), request).toBe(response);
  });

  it('delivers a response once, and leaves a tunnel for the next service', async () => {
    const { client, install, rpc } = await boot();
    await install(example('shout'), 'shout');
    expect(await rpc('hi')).toBe('HI');
    await expect(client.call('appletResponse', null, WAIT)).rejects.toThrow('User:InvalidState');
    expect(Buffer.from(await client.tunnel(Buffer.from('raw'), WAIT)).toString()).toBe('RAW');
    expect((await client.metadata(WAIT)).name).toBe('shout');
  });
}

export function describeImports(boot) {
  const expectResults = async (calls) => {
    const { result } = await installPuppet(await boot());
    for (const [expected, ...call] of calls) expect(await result(...call), call.join(' ').slice(0, 60)).toBe(expected);
  };

  it('has one LED, one button, one UART and no pins', () =>
    expectResults([
      [1, 'lc'],
      [1, 'bc'],
      [1, 'uac'],
      ['World:NotImplemented', 'gc'],
      ['World:NotImplemented', 'fms'],
      [0, 'ls', 0, 1],
      [1, 'lg', 0],
      ['User:OutOfBounds', 'ls', 0, 2],
      ['User:OutOfBounds', 'lg', 1],
      [0, 'br', 0, 2, 0],
      ['User:InvalidState', 'br', 0, 2, 0],
      [0, 'bu', 0],
      ['User:InvalidState', 'bu', 0],
      [0, 'uae', 0, 0, 2, 0],
      ['trapped', 'uae', 0, 0, 2, 0],
      ['User:OutOfBounds', 'uae', 0, 2, 2, 0],
    ]));

  it('has five timers, which stay armed until stopped', () =>
    expectResults([
      ...[0, 1, 2, 3, 4].map((id) => [id, 'ta', 2, 0]),
      [0, 'td', 2],
      [2, 'ta', 2, 0],
      ['User:Generic', 'tc', 0],
      [0, 'tb', 0, 0, 0],
      ['User:Generic', 'tb', 0, 0, 0],
      [0, 'tc', 0],
      ['trapped', 'ta', 2, 0],
      ['trapped', 'tc', 0],
    ]));

  it('traps when a written buffer overlaps another', () =>
    expectResults([
      [0, 'cce', 100, 100, 4, 100, 200],
      ['trapped', 'cce', 100, 100, 4, 200, 202],
      [0, 'rb', 65536, 0],
      ['trapped', 'rb', 65536, 1],
    ]));

  it('shares four contexts between hashes and HMACs', () =>
    expectResults([
      [0, 'chi', 0],
      [1, 'chj', 0, 'aa', 1],
      [2, 'chi', 1],
      [3, 'chi', 0],
      [0, 'chf', 2, 0],
      [2, 'chi', 0],
      ['trapped', 'chi', 0],
      [0, 'chi', 0],
      ['trapped', 'chv', 0, 'aa', 1],
      ['trapped', 'chs', 2],
    ]));

  it('stores values, allocating only for those that are not empty', async () => {
    const { call, result } = await installPuppet(await boot());
    expect(await call('sf', 7, OUT, OUT)).toEqual({ result: 0, buffers: [OUT, OUT], allocated: '' });
    await call('si', 7, text('abc'), 3);
    expect(await call('sf', 7, OUT, OUT)).toMatchObject({
      result: 1,
      buffers: [expect.any(String), '03000000'],
      allocated: text('abc'),
    });
    await call('si', 7, '', 0);
    expect(await call('sf', 7, 'ffffffff', 'ffffffff')).toEqual({
      result: 1,
      buffers: ['ffffffff', OUT],
      allocated: '',
    });
    expect(await call('sk', OUT)).toMatchObject({ result: 1, allocated: '0700' });
    expect(await result('si', 4096, '', 0)).toBe('User:InvalidArgument');
    expect(await result('si', 0, room(1024), 1024)).toBe('User:InvalidArgument');
  });

  it('splits a long value over consecutive keys', async () => {
    const { call, result } = await installPuppet(await boot());
    const value = 'abcdef'.repeat(700);
    expect(await result('sfi', range(10, 12), value, 2100)).toBe('User:InvalidArgument');
    expect(await result('sfi', range(10, 14), value, 2100)).toBe(0);
    expect(await call('sff', range(10, 14), OUT, OUT)).toMatchObject({ result: 1, allocated: value });
    expect((await call('sf', 12, OUT, OUT)).allocated).toBe(value.slice(2 * 2046));
    await call('sr', 11);
    expect(await result('sfr', range(10, 14))).toBe('World:InvalidState');
    expect(await result('sfr', 0x1000)).toBe('trapped');
  });

  it('holds exactly 15043 words', async () => {
    const { result } = await installPuppet(await boot());
    // Each takes 257 words, which leaves 137.
    for (let key = 0; key < 58; key++) expect(await result('si', key, 20000, 1023)).toBe(0);
    expect(await result('si', 58, 20000, 136 * 4 + 1)).toBe('World:NotEnough');
    expect(await result('si', 58, 20000, 136 * 4)).toBe(0);
  });
}
