import { Trap } from '../../../scheduler/faults.ts';
import { trapUnless, type WasefireImportContext, type WasefireImports } from './group.ts';

const FOO = 'vendor event 0';
const BAR = 'vendor event 1';

/**
 * Vendor calls are each board's own. These are the ones that upstream's boards offer for testing.
 * https://github.com/google/wasefire/blob/9baa260c/crates/board/crates/syscall-test/src/lib.rs
 */
export function vendorImports({ buffers, events }: WasefireImportContext): WasefireImports<'vendor'> {
  const removeFoo = (): number[] => {
    events.unregister(FOO);
    return [];
  };
  return {
    vs(family, call, x, y) {
      trapUnless(family === 0, `there are no vendor calls of family ${family}`);
      if (call === 0 && x === 0) return y;
      if (call === 1) return buffers.input(y, x).reduce((sum, byte) => sum + byte, 0);
      if (call === 2) {
        buffers.output(y, x).set(Uint8Array.from({ length: x }, (_, index) => x - 1 - index));
        return x;
      }
      if (call === 3 && y === 0 && x <= 0xffff) return buffers.allocate(new Uint8Array(x).fill(x));
      if (call === 4 || call === 5) return events.register(call === 4 ? FOO : BAR, x, y);
      if (call === 6 && x <= 1 && y === 0) return events.unregister(x ? BAR : FOO);
      if (call === 7 && x === 0 && y === 0) return events.post({ source: FOO, values: [], prepare: removeFoo });
      if (call === 7 && x === 1) return events.post({ source: BAR, values: [y] });
      throw new Trap(`there is no vendor call ${call} with these arguments`);
    },
  };
}
