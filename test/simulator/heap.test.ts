import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BestFit } from '../../main/simulator/memory/best-fit.ts';
import { CheckedHeap } from '../../main/simulator/memory/checked-heap.ts';
import { GuestMemory } from '../../main/simulator/memory/guest-memory.ts';
import { HeapHistory } from '../../main/simulator/memory/heap-history.ts';
import { createClock } from '../../main/simulator/scheduler/clock.ts';
import { fixture, lineOf, testApplet } from '../support/files.ts';
import { play, run } from '../support/scenarios.ts';
import { applet } from '../support/wasefire.ts';

const at = (name, marker) => `${name} heaps.c:${lineOf(fixture('applets/heaps.c'), `/* ${marker} */`)}`;
const commit = (url, ...flags) => play([testApplet('heaps'), ...flags], [`request: /heaps/${url}`]);

describe('the heap checker', () => {
  it.each([
    ['double', 'basic', 4, 'heap error: double free', at('drop', 'frees')],
    ['wild', 'basic', 4, 'heap error: wild free', at('drop', 'frees')],
    ['fragment', 'basic', 0, 'heap warning: fragmentation', at('make', 'allocates')],
    ['overflow', 'full', 4, 'heap error: overflow: a write just past the block of 21 bytes', at('make', 'allocates')],
    ['underflow', 'full', 4, 'heap error: underflow', at('make', 'allocates')],
    ['overlong', 'full', 4, 'heap error: overflow: a host call was given 22 bytes', at('commit', 'passes too much')],
    ['late', 'full', 4, 'heap error: write after free: a write to byte 3', at('drop', 'frees')],
    ['stale', 'full', 4, 'heap error: write after free: a write to byte 0', 'commit heaps.c'],
    ['dangling', 'full', 4, 'heap error: use after free', at('commit', 'passes a freed block')],
    ['leak', 'full', 0, 'heap warning: leak: 30 bytes in 3 blocks', at('make', 'allocates')],
    ['exhaust', 'full', 0, 'heap warning: exhaustion', at('make', 'allocates')],
    ['aligned', 'misalign', 4, 'unreachable', at('commit', 'assumes 16')],
  ])(
    'finds /heaps/%s at the level %s, with its stack, and nothing in its clean twin',
    async (url, level, code, finding, top) => {
      const [faulty, clean] = await Promise.all(
        [url, `${url}/clean`].map((each) => commit(each, '--heap-check', level)),
      );
      expect(faulty.reports[0]).toMatchObject({ exception: expect.stringContaining(finding) });
      expect([faulty.code, faulty.reports[0].stack[0]]).toEqual([code, expect.stringContaining(top)]);
      expect(clean).toMatchObject({ code: 0, reports: [] });
    },
  );

  it('says where a block that is freed twice was allocated and first freed, once however often it happens', async () => {
    const { reports } = await play(
      [testApplet('heaps'), '--heap-check', 'full'],
      ['request: /heaps/double', 'request: /heaps/double'],
    );
    expect(reports).toMatchObject([
      {
        notes: [
          expect.stringMatching(/^Freed in drop at .*from commit at .\/heaps.c:21/),
          expect.stringMatching(/^Allocated in make at /),
        ],
      },
    ]);
  });

  it('passes code that assumes 16 by luck unless it misaligns, and says nothing when it is off', async () => {
    expect(await commit('aligned')).toMatchObject({ code: 0, reports: [] });
    expect(await commit('double', '--heap-check', 'off')).toMatchObject({ code: 0, reports: [] });
  });

  it.each([
    [1025, 'heap error: misaligned alloc: alloc gave 0x401 for 2 bytes, which is not a multiple of 2'],
    [1024, undefined],
  ])('judges an alloc that gives %i', async (address, finding) => {
    const module = applet(
      { si: 3, sk: 1 },
      {
        main: '(drop (call $si (i32.const 1) (i32.const 0) (i32.const 1))) (drop (call $sk (i32.const 8)))',
        rest: `(func (export "alloc") (param i32 i32) (result i32) (i32.const ${address}))`,
      },
    );
    const { reports } = await run(['keys.wasm'], { 'keys.wasm': module });
    expect(reports.map(({ exception, stack }) => [exception, stack.length])).toEqual(finding ? [[finding, 1]] : []);
  });

  it.each(['off', 'basic', 'full', 'misalign'])(
    'at %s, hands out blocks that never overlap, finds no fault in good use, and gets all back',
    (level) => {
      const step = fc.tuple(fc.constantFrom('allocate', 'allocate', 'free', 'reallocate'), fc.nat(900), fc.nat());
      fc.assert(
        fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
          const memory = new GuestMemory(new WebAssembly.Memory({ initial: 1 }), null);
          const errors = [];
          const heap = new CheckedHeap(
            new BestFit({ start: 1024, size: 8192 }),
            memory,
            level,
            createClock('virtual'),
            (finding) => {
              if (finding.severity === 'error') errors.push(finding);
            },
          );
          const live = new Map<number, number>();
          for (const [action, size, pick] of steps) {
            const chosen = [...live.keys()][pick % live.size] ?? 0;
            const kept = Math.min(size, live.get(chosen) ?? 0);
            const address =
              action === 'allocate'
                ? heap.allocate(size)
                : action === 'free'
                  ? heap.free(chosen)
                  : heap.reallocate(chosen, size);
            if (action === 'free' || (action === 'reallocate' && address)) live.delete(chosen);
            if (address && action === 'reallocate' && memory.bytes(address, kept).some((byte) => byte !== 7))
              errors.push('lost');
            if (address) live.set(address, memory.bytes(address, size).fill(7).length);
          }
          let end = 1024;
          for (const [address, size] of [...live].sort(([a], [b]) => a - b)) {
            if (address % 8 || address - 4 < end || (level === 'misalign' && address % 16 !== 8)) errors.push(address);
            end = address + size;
            heap.free(address);
          }
          heap.settle();
          expect([errors, end <= 1024 + 8192, heap.use().used, heap.use().largestFree]).toEqual([[], true, 0, 8180]);
        }),
      );
    },
  );
});

it('keeps a heap’s whole history in bounded room, with its peak and its present', () => {
  const history = new HeapHistory();
  for (let tick = 0; tick < 200_000; tick++) history.add(tick * 10_000, tick === 777 ? 9000 : tick % 100, 50);
  const { times, used } = history.read(2e9);
  expect([times.length <= 1001, times[0], times.at(-1), Math.max(...used), used.at(-1)]).toEqual([
    true,
    0,
    2e9,
    9000,
    99,
  ]);
});
