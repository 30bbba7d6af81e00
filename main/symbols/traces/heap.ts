import type { RawFrame, RawTrace, TraceParser } from './raw-trace.ts';

const FINDING = /\bApp (.{1,126}?)(?: in (\w+))?: (heap (?:error|warning): [^[]*)(.*)$/;
const STACK = /\[(\w+) at ([^\]]*)\]/g;

function framesIn(list: string): RawFrame[] {
  return [...list.matchAll(/f(\d+)@(\d+)/g)].map(([, index, offset]) => ({
    address: Number(offset),
    functionIndex: Number(index),
    name: null,
  }));
}

/** The simulator's heap checker. A finding is one line, with V8's offsets. */
export class HeapTraceParser implements TraceParser {
  readonly active = false;

  push(line: string): RawTrace | null {
    const [, applet, handler = null, exception = '', rest = ''] =
      (line.includes(': heap ') && FINDING.exec(line)) || [];
    if (applet === undefined) return null;
    const [main, ...related] = [...rest.matchAll(STACK)].map(([, label = '', list = '']) => ({
      label,
      frames: framesIn(list),
    }));
    return {
      format: 'v8',
      exception: exception.trim(),
      frames: main?.frames ?? [],
      lines: [line],
      origin: { applet, handler, request: null, guessed: false },
      notes: main && main.label !== 'seen' ? [`The stack is where it was ${main.label}.`] : [],
      related,
    };
  }

  flush(): null {
    return null;
  }
}
