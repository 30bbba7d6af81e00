import { describe, expect, it } from 'vitest';
import freeingBump from '../../resources/examples/extensions/freeing-bump.mjs';
import { example } from '../support/files.ts';
import { play, run, SAVED_FORMS } from '../support/scenarios.ts';
import { wat } from '../support/simulator.ts';

const EXTENSION = `export default function (device) {
  const greeting = (name) => (name ? \`hello, \${name}\` : null);
  device.define('by_guest', '(name: string, cell) -> i32', greeting);
  device.define('by_heap', '(name: text, length) -> heap', greeting);
  device.define('by_buffer', '(name: string, out, partial) -> i32', greeting);
  device.define('whole', '(name: string, out)', greeting);
  device.define('show', '(bytes, number: i32)', (bytes, number) => device.log(\`\${number} \${Buffer.from(bytes)}\`));
  device.define('maybe', '(optional) -> f64', (value) => value ?? 0.5);
  device.define('broken', '()', () => null.length);
}
`;

const TYPES = {
  by_guest: '(param i32 i32) (result i32)',
  by_heap: '(param i32 i32 i32) (result i32)',
  by_buffer: '(param i32 i32 i32 i32) (result i32)',
  whole: '(param i32 i32 i32)',
  show: '(param i32 i32 i32)',
  maybe: '(param i64) (result f64)',
  broken: '',
};

/** `ada` is at 16, twelve dots at 64, and `alloc` gives 128. A bare number in the body is an i32. */
function extended(body: string, { alloc = '(i32.const 128)', extension = EXTENSION, types = {} } = {}) {
  const imports = Object.entries({ ...TYPES, ...types }).map(
    ([name, type]) => `(import "env" "${name}" (func $${name} ${type}))`,
  );
  const module =
    wat(`(module ${imports.join('')} (memory 1) (data (i32.const 16) "ada\\00") (data (i32.const 64) "............")
    (func (export "alloc") (param i32 i32) (result i32) ${alloc})
    (func (export "on_init") ${body.replace(/(?<!const) (\d+)/g, ' (i32.const $1)')}))`);
  return run(['a.wasm', '--extension', 'x.mjs'], { 'a.wasm': module, 'x.mjs': extension });
}

describe('results', () => {
  it.each([
    [
      'the applet’s allocator',
      '(call $show 128 10 (call $by_guest 16 8)) (call $show 0 0 (i32.load 8))',
      ['10 hello, ada', '128 '],
    ],
    ['nothing, through it', '(call $show 0 0 (call $by_guest 19 8)) (call $show 0 0 (i32.load 8))', ['-1 ', '0 ']],
    ['the host’s heap', '(call $show (call $by_heap 16 3 8) 10 (i32.load 8))', ['10 hello, ada']],
    ['a buffer that fits', '(call $show 64 12 (call $by_buffer 16 64 12 0))', ['10 hello, ada..']],
    ['a short buffer, untouched', '(call $show 65 11 (call $by_buffer 16 64 4 0))', ['10 ...........']],
    ['a short buffer, on request', '(call $show 64 12 (call $by_buffer 16 64 4 1))', ['10 hell........']],
    [
      'a number',
      '(call $show 0 0 (i32.trunc_f64_s (f64.mul (call $maybe (i64.const -1)) (call $maybe (i64.const 8)))))',
      ['4 '],
    ],
  ])('come back by %s', async (_, body, output) => {
    expect(await extended(body)).toMatchObject({ code: 0, stderr: expect.not.stringContaining('lacks'), output });
  });

  it.each([
    ['(call $show 99999999 4 0)', {}, 'out of bounds memory access'],
    ['(call $show 16 4294967295 0)', {}, 'out of bounds memory access'],
    ['(drop (call $by_buffer 16 12 12 0))', {}, 'a buffer that is written overlaps another'],
    ['(call $whole 16 64 4)', {}, 'a buffer of 4 bytes cannot hold 10'],
    ['(drop (call $maybe (i64.const -2)))', {}, '-2 is neither -1 nor a value of 32 bits'],
    ['(drop (call $by_guest 16 8))', { alloc: '(i32.const 0)' }, 'alloc has no room for 10 bytes'],
    ['(drop (call $by_guest 16 8))', { alloc: '(call $broken) (i32.const 128)' }, 'alloc may not call broken'],
    ['(drop (call $by_guest 16 8))', { alloc: '(i32.const 14)' }, 'heap error: overlapping alloc'],
    ['(call $broken 1)', { types: { broken: '(param i32)' } }, 'broken is imported as (i32), but x.mjs has ()'],
    ['(call $broken)', {}, "broken: Cannot read properties of null (reading 'length') (x.mjs:9)"],
    ['(drop (call $by_buffer 16 64 4 0))'.repeat(3), {}, 'heap warning: repeated short read'],
    ['(drop (call $by_buffer 16 64 4 0)) (call $show 64 4 0)', {}, 'heap warning: stale buffer'],
  ])('are checked: %s %j', async (body, options, exception) => {
    const [report] = (await extended(body, options)).reports;
    expect([report.exception, report.stack.length > 0]).toEqual([expect.stringContaining(exception), true]);
  });
});

describe('loading', () => {
  it.each(SAVED_FORMS)('takes one that was saved %s, and still knows its lines', async (_, save) => {
    const { output, reports } = await extended('(call $show 16 3 1) (call $broken)', { extension: save(EXTENSION) });
    expect([output[0], reports[0].exception]).toEqual(['1 ada', expect.stringContaining('(x.mjs:9)')]);
  });

  it.each([
    [EXTENSION.replace("'()', ()", "'()' ()"), /x.mjs:9: The extension failed: /],
    [EXTENSION.replace('(optional)', '(long)'), /x.mjs:8: .*"long" is not a kind of parameter/],
    [EXTENSION.replace('string, cell)', 'string, cell, out)'), /x.mjs:3: .*only one way/],
    [EXTENSION.replace("'whole'", "'by_heap'"), /x.mjs:6: .*by_heap is defined already/],
    [`\nimport './absent.mjs';\n${EXTENSION}`, /x.mjs:2: .*absent.mjs/],
    [`\n\nmissing();\n${EXTENSION}`, /x.mjs:3: .*missing is not defined/],
    ['export const one = 1;', /x.mjs:1: .*default export is not a function/],
  ])('names the line of a fault: %#', async (extension, message) => {
    expect(await extended('', { extension })).toMatchObject({
      code: 2,
      error: { message: expect.stringMatching(message) },
    });
  });
});

describe('the examples', () => {
  it('draw on a frame buffer where it is touched', async () => {
    const steps = [
      'tap: 50 10',
      'tap: 100 100',
      'advance: 100ms',
      'expect: { pixel: 102 98 e5484d }',
      'expect: { pixel: 104 98 ffffff }',
    ];
    const { code, error } = await play([example('paint'), '--extension', 'framebuffer'], steps);
    expect([code, error]).toEqual([0, undefined]);
  });

  it.each(['basic', 'misalign'])(
    'read storage into the caller’s buffer, on a heap that passes the %s check',
    async (level) => {
      expect(await run([example('ledger'), '--extension', 'freeing-bump', '--heap-check', level])).toMatchObject({
        code: 0,
        output: ['ledger: ada has ten', 'ledger: 18 bytes do not fit in 4', 'ledger: bob has a hundred and five'],
      });
    },
  );

  function bumpAllocator(heapBase: number, maximum = 1) {
    const memory = new WebAssembly.Memory({ initial: 1, maximum });
    const applet = {
      global: (name) => (name === '__heap_base' ? heapBase : null),
      raw: (address, length) => Buffer.from(memory.buffer, address, length),
      memorySize: () => memory.buffer.byteLength,
      pageSize: 65536,
      grow: (pages) => applet.memorySize() / 65536 + pages <= maximum && memory.grow(pages) > 0,
    };
    let heap: object;
    freeingBump({ define() {}, allocator: (_, create) => (heap = create(applet)) });
    return { heap, applet };
  }

  it('allocate as Substrate does: by orders, last in first out, doubling the memory', () => {
    const { heap, applet } = bumpAllocator(13, 8);
    expect([heap.allocate(1), heap.allocate(9), heap.free(40), heap.allocate(16), heap.allocate(1)]).toEqual([
      24,
      40,
      undefined,
      40,
      64,
    ]);
    expect(applet.raw(32, 8).toString('hex')).toBe('0100000001000000');
    expect([heap.allocate(65536), applet.memorySize(), heap.allocate(65536), applet.memorySize()]).toEqual([
      80, 131072, 65624, 262144,
    ]);
  });

  it.each([
    [({ heap }) => heap.free(0), '0 is not a block'],
    [({ heap }) => heap.allocate(2 ** 25 + 1), 'more than a block can hold'],
    [
      ({ heap }) => [heap.free(heap.allocate(32768)), heap.allocate(16384), heap.allocate(16384)],
      'out of space, with 32776 bytes in free lists',
    ],
    [
      ({ heap, applet }) => [
        heap.free(heap.allocate(1)),
        applet.raw(16, 4).writeUint32LE(16),
        heap.allocate(1),
        heap.allocate(1),
      ],
      'free list is corrupted',
    ],
  ])('fail for good after an error: %#', (misuse, message) => {
    const made = bumpAllocator(16);
    expect(() => misuse(made)).toThrow(message);
    expect(() => made.heap.allocate(1)).toThrow('an earlier error has ended it');
  });

  it('let an applet note an offset in the header, but not change the rest of it', async () => {
    const poking = (offset) =>
      wat(`(module (import "env" "ext_allocator_malloc_version_1" (func $malloc (param i32) (result i32)))
        (import "env" "ext_allocator_free_version_1" (func $free (param i32))) (memory 1) (global (export "__heap_base") i32 (i32.const 1024))
        (func (export "on_init") (local $block i32) (local.set $block (call $malloc (i32.const 16)))
          (i32.store8 (i32.sub (local.get $block) (i32.const ${offset})) (i32.const 8)) (call $free (local.get $block))))`);
    const findings = async (offset) =>
      (await run(['a.wasm', '--extension', 'freeing-bump', '--heap-check', 'full'], { 'a.wasm': poking(offset) }))
        .reports;
    expect([await findings(2), await findings(8)]).toMatchObject([
      [],
      [{ exception: expect.stringContaining('underflow') }],
    ]);
  });
});
