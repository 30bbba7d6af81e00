import { fromUtf8OrNull } from '../../../../../shared/bytes.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

export function schedulingImports({
  applet,
  buffers,
  events,
  platform,
  hardware,
}: WasefireImportContext): WasefireImports<'scheduling' | 'debug' | 'clock' | 'rng' | 'timer'> {
  const { console } = platform.board;
  const startedAt = platform.uptimeMicroseconds;
  return {
    sw: () => applet.runCallback(),
    sh: () => events.pending,
    sa: () => applet.endNow('aborted'),
    se: () => applet.endNow('exited'),

    dp(address, length) {
      const line = fromUtf8OrNull(buffers.input(address, length));
      trapUnless(line !== null, 'the line is not UTF-8');
      applet.lastLine = line;
      console.line(line);
    },
    dt(full) {
      if (full) buffers.setU64(full, platform.uptimeMicroseconds);
      return platform.uptimeMicroseconds % 2 ** 31;
    },
    // The platform's own share is not told apart from the applet's.
    dq(totals) {
      trapUnless(totals % 8 === 0, 'the totals are not aligned to 8');
      const waited = applet.waitedMicroseconds;
      for (const [index, total] of [0, platform.uptimeMicroseconds - startedAt - waited, waited].entries())
        buffers.setU64(totals + 8 * index, total);
    },
    clk: (result) => buffers.setU64(result, platform.uptimeMicroseconds),
    rb: (address, length) => buffers.output(address, length).set(hardware.random(length)),

    ta: (func, data) => applet.timers.allocate(func, data),
    tb(id, mode, ms) {
      trapUnless(mode <= 1, `${mode} is not a timer mode`);
      applet.timers.start(id, mode === 1, ms);
    },
    tc: (id) => applet.timers.stop(id),
    td: (id) => applet.timers.free(id),
  };
}
