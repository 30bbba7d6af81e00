import { readLineFacts } from './line-facts.ts';
import { textOfLine } from './line-splitter.ts';

interface Run {
  time: number;
  lines: Uint8Array[];
}

/** Gives each line of an opened file the date that it states, or else that of the nearest line before it that does. */
export class FileClock {
  latest: number | null = null;

  date(lines: readonly Uint8Array[], now: number): Run[] {
    const stated = lines.map((line) => readLineFacts(textOfLine(line), now).deviceTime);
    const runs: Run[] = [];
    const first = stated.find(Boolean);
    this.latest ??= first ? Date.parse(first) : null;
    lines.forEach((line, index) => {
      const date = stated[index];
      if (date) this.latest = Date.parse(date);
      const time = this.latest ?? now;
      const run = runs.at(-1);
      if (run?.time === time) run.lines.push(line);
      else runs.push({ time, lines: [line] });
    });
    return runs;
  }
}
