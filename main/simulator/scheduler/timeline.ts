import type { Timeline, TimelineEvent, TimelineKind } from '../../../shared/model/timeline.ts';
import type { TimelineQuery } from '../../../shared/schemas.ts';
import type { Clock } from './clock.ts';

/** The duration of a span that has not ended. */
const OPEN = -1;
const MAX_TEXT_LENGTH = 400;

class Ring {
  readonly events: TimelineEvent[] = [];
  added = 0;

  constructor(private readonly capacity: number) {}

  add(event: TimelineEvent): void {
    this.events[this.added++ % this.capacity] = event;
  }
}

/** Remembers the latest of what happened. Host calls are kept apart, so that a flood of them pushes out nothing else. */
export class TimelineRecorder {
  readonly isOn: boolean;
  private readonly calls: Ring;
  private readonly others: Ring;

  constructor(
    readonly clock: Clock,
    length: number,
  ) {
    this.isOn = length > 0;
    this.calls = new Ring(length);
    this.others = new Ring(length);
  }

  add(kind: TimelineKind, applet: string | null, name: string, detail: string): TimelineEvent | null {
    if (!this.isOn) return null;
    const event = {
      number: this.calls.added + this.others.added + 1,
      time: this.clock.now(),
      duration: null,
      kind,
      applet,
      name: name.slice(0, MAX_TEXT_LENGTH),
      detail: detail.slice(0, MAX_TEXT_LENGTH),
    };
    (kind === 'call' ? this.calls : this.others).add(event);
    return event;
  }

  read({ after = 0, kinds, limit = Infinity }: TimelineQuery): Timeline {
    const now = this.clock.now();
    const kept = [...this.calls.events, ...this.others.events];
    const events = kept
      .filter(({ number, kind }) => number > after && (kinds?.includes(kind) ?? true))
      .sort((a, b) => a.number - b.number)
      .slice(-limit)
      .map((event) => (event.duration === OPEN ? { ...event, duration: now - event.time } : event));
    return { events, now, forgotten: this.calls.added + this.others.added - kept.length };
  }
}

/** One applet's part of the timeline. */
export class Track {
  private readonly open: TimelineEvent[] = [];

  constructor(
    private readonly timeline: TimelineRecorder,
    private readonly applet: string,
  ) {}

  get isOn(): boolean {
    return this.timeline.isOn;
  }

  mark(kind: TimelineKind, name: string, detail: string = ''): void {
    this.timeline.add(kind, this.applet, name, detail);
  }

  begin(kind: 'callback' | 'call', name: string, detail: string): void {
    const span = this.timeline.add(kind, this.applet, name, detail);
    if (span) this.open.push(Object.assign(span, { duration: OPEN }));
  }

  /** Ends the innermost span, and adds to what it says. */
  end(outcome: string = ''): void {
    const span = this.open.pop();
    if (!span) return;
    span.duration = this.timeline.clock.now() - span.time;
    if (outcome) span.detail = `${span.detail} ${outcome}`.trim();
  }

  /** A trap leaves every call that it passes through unfinished. */
  endAll(outcome: string): void {
    while (this.open.length > 0) this.end(outcome);
  }
}
