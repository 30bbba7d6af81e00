/** A real device says only that an applet trapped. The simulator adds why, and the stack in V8's own form. */
import { hex } from '../../../../shared/units.ts';
import type { BoardConsole } from '../../board/console.ts';
import { OVERFLOW_FRAMES, siteAt } from '../../loader/sites.ts';
import type { Fault } from '../../scheduler/faults.ts';
import type { Applet } from './applet.ts';

function reasonOf({ status, lastLine }: Applet, { kind, message }: Fault): string {
  if (status === 'aborted') return /^panicked at /.test(lastLine) ? lastLine.replace(/\s*\n\s*/g, ' ') : 'abort';
  return kind === 'hang' ? `watchdog: the applet ${message}` : message;
}

/** Offsets are those of the module without its side table, and so fit the file that the compiler wrote. */
function framesOf({ module, adapted }: Applet, { stack, message }: Fault): string[] {
  return stack.slice(0, message.includes('Maximum call stack') ? OVERFLOW_FRAMES : undefined).flatMap((offset) => {
    const position = offset - adapted.shift;
    const site = siteAt(module, position);
    return site
      ? [`    at wasm://wasm/applet:wasm-function[${site.functionIndex}]:${hex(site.instruction?.start ?? position)}`]
      : [];
  });
}

export function reportEnd(applet: Applet, fault: Fault | null, console: BoardConsole): void {
  const { name, status, entered } = applet;
  if (!fault || status === 'exited' || status === 'killed') {
    console.routine(status === 'killed' ? 'The applet was killed.' : 'The applet exited.');
    return;
  }
  const heading = `App ${name} ${fault.kind === 'hang' ? 'hung' : 'trapped'} in ${entered}`;
  console.line(
    [heading, `RuntimeError: ${reasonOf(applet, fault)}`, ...framesOf(applet, fault), `The applet ${status}.`].join(
      '\n',
    ),
  );
}
