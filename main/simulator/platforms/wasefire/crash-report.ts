/**
 * A real device says only that an applet trapped. The simulator adds why, and the stack in V8's own form. See
 * `applet_trapped` in
 * https://github.com/google/wasefire/blob/9baa260c/crates/scheduler/src/lib.rs
 */
import type { BoardConsole } from '../../board/console.ts';
import type { GuestFault } from '../../scheduler/faults.ts';
import type { WasefireApplet } from './applet.ts';

export function reportEnd(
  { guest, status, lastLine }: WasefireApplet,
  fault: GuestFault | null,
  console: BoardConsole,
): void {
  if (!fault || status === 'exited' || status === 'killed') {
    console.routine(status === 'killed' ? 'The applet was killed.' : 'The applet exited.');
    return;
  }
  const lastWords = /^panicked at /.test(lastLine) ? lastLine.replace(/\s*\n\s*/g, ' ') : 'abort';
  const lines = guest.crashLines(fault, status === 'aborted' ? lastWords : undefined);
  console.line([...lines, `The applet ${status}.`].join('\n'));
}
