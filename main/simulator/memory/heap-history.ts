import type { HeapUse } from '../../../shared/model/timeline.ts';

const MAX_POINTS = 1000;

/** A heap's use over its whole life, in bounded room: when it is full, neighbours merge and keep their worst. */
export class HeapHistory {
  private points: { time: number; used: number; largestFree: number }[] = [];
  private spacing = 1000;

  add(time: number, used: number, largestFree: number): void {
    const before = this.points.at(-2);
    const last = this.points.at(-1);
    if (last?.used === used && last.largestFree === largestFree) return;
    // The last point is always the latest, since the chart goes on at its level.
    if (before && last && time - before.time < this.spacing) {
      before.used = Math.max(before.used, last.used);
      before.largestFree = Math.min(before.largestFree, last.largestFree);
      this.points.pop();
    }
    this.points.push({ time, used, largestFree });
    if (this.points.length > MAX_POINTS) this.thin();
  }

  read(now: number): HeapUse['history'] {
    const points = [...this.points, ...this.points.slice(-1).map((last) => ({ ...last, time: now }))];
    return {
      times: points.map(({ time }) => time),
      used: points.map(({ used }) => used),
      largestFree: points.map(({ largestFree }) => largestFree),
    };
  }

  private thin(): void {
    const { points } = this;
    this.spacing = (4 * ((points.at(-1)?.time ?? 0) - (points[0]?.time ?? 0))) / MAX_POINTS + 1;
    this.points = [];
    for (const { time, used, largestFree } of points) this.add(time, used, largestFree);
  }
}
