import { sleep } from '../../../shared/async.ts';
import {
  describeForgotten,
  formatDeviceTime,
  formatMicroseconds,
  type TimelineEvent,
  type TimelineKind,
} from '../../../shared/model/timeline.ts';
import { holding, targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine, warn } from '../output.ts';
import { saveTrace } from '../simulator-flags.ts';

const POLL_MS = 100;

function describe({ time, kind, applet, name, detail, duration }: TimelineEvent): string {
  const text = [name, detail, duration !== null && `(${formatMicroseconds(duration)})`].filter(Boolean).join(' ');
  return `${formatDeviceTime(time)}  ${(applet ?? '-').padEnd(12)} ${kind.padEnd(8)} ${text}`.replaceAll('\n', ' ');
}

export default function showTimeline(
  invocation: Invocation<{ follow?: boolean; kind?: TimelineKind[]; last?: number; trace?: string }>,
): Promise<void> {
  const { options, signal } = invocation;
  const { device } = targetOf(invocation);
  return withCore(invocation, (api) =>
    holding(api, invocation, async () => {
      let query = { device, kinds: options.kind, limit: options.last, after: 0 };
      if (options.trace) return saveTrace(options.trace, await api('board.timeline', query));
      do {
        const { events, forgotten } = await api('board.timeline', query, { signal: undefined });
        const wantsEarlier = query.after === 0 && events.length < (query.limit ?? Infinity);
        if (wantsEarlier && events.length > 0 && forgotten > 0) warn(describeForgotten(forgotten));
        for (const event of events) options.json ? printJsonLine(event) : print(describe(event));
        query = { ...query, limit: undefined, after: events.at(-1)?.number ?? query.after };
        if (options.follow) await sleep(POLL_MS, signal);
      } while (options.follow && !signal.aborted);
    }),
  );
}
