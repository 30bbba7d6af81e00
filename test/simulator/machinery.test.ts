import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GuestMemory } from '../../main/simulator/memory/guest-memory.ts';
import { formatString } from '../../main/simulator/platforms/wamr/printf.ts';
import { formatFloat } from '../../main/simulator/platforms/wamr/printf-float.ts';
import { WamrTimers } from '../../main/simulator/platforms/wamr/timers.ts';
import { createClock } from '../../main/simulator/scheduler/clock.ts';
import { Mailbox } from '../../main/simulator/scheduler/mailbox.ts';
import { Scheduler } from '../../main/simulator/scheduler/scheduler.ts';

function settle(scheduler: Scheduler) {
  while (scheduler.step() === 0);
}

describe('the scheduler', () => {
  function withTimers() {
    const scheduler = new Scheduler(createClock('virtual'));
    const ticks: string[] = [];
    const timers = new WamrTimers(scheduler, 20, (id) =>
      scheduler.post(() => ticks.push(`${id}@${Math.floor(scheduler.clock.now() / 1000)}`)),
    );
    const run = (ms: number) => {
      let stopped = null;
      scheduler.run(ms, { isDue: (state) => state === 'idle', onStop: (reason) => (stopped = reason) });
      settle(scheduler);
      return stopped;
    };
    return { scheduler, timers, ticks, run };
  }

  it('rings nothing while held, then rings in order up to and including the last moment', () => {
    const { scheduler, timers, ticks, run } = withTimers();
    timers.create(100, true, true);
    timers.create(200, false, true);
    settle(scheduler);
    expect(ticks).toEqual([]);
    expect(run(300)).toBe('time');
    expect(ticks).toEqual(['1@100', '2@200', '1@200', '1@300']);
  });

  it('stops as soon as nothing more can happen', () => {
    const { timers, ticks, run } = withTimers();
    timers.create(5, false, true);
    timers.cancel(timers.create(7, true, true));
    expect([run(60_000), ticks]).toEqual(['idle', ['1@5']]);
  });

  it('takes input, and ends, although a job posts itself for ever', () => {
    const { scheduler, ticks, run } = withTimers();
    const again = () => scheduler.post(again);
    scheduler.input(again);
    scheduler.input(() => ticks.push('second input'));
    settle(scheduler);
    expect([ticks, run(50)]).toEqual([['second input'], 'time']);
  });

  it('drops what does not fit a mailbox', () => {
    const { scheduler, run } = withTimers();
    const mailbox = new Mailbox(scheduler, 2);
    const seen = [];
    for (const item of [1, 2, 3]) mailbox.post('', () => seen.push(item));
    run(1);
    expect(seen).toEqual([1, 2]);
  });
});

describe('printf', () => {
  it('prints every double so that it reads back', () => {
    fc.assert(
      fc.property(fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }), (value) => {
        expect([formatFloat(value, 'e', 16, false), formatFloat(value, 'g', 17, false)].map(Number)).toEqual([
          value,
          value,
        ]);
      }),
    );
  });

  it('gives bounded output for any format', () => {
    const memory = new GuestMemory(new WebAssembly.Memory({ initial: 1 }), null);
    const parts = fc.array(fc.constantFrom(...'%%%%-+#0.*lhjdusxcpfegn', '99999999999'));
    fc.assert(
      fc.property(parts, (format) => {
        memory.writeString(16, format.join(''));
        expect(formatString(memory, 16, 4096).length).toBeLessThanOrEqual(format.length * 63);
      }),
    );
  });
});
