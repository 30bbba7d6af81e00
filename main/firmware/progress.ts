import type { Phase, UpdateProgress } from '../../shared/model/firmware.ts';

const REPORT_INTERVAL_MS = 100;

/** Turns an update's steps into reports. The rate counts only the time spent writing. */
export class ProgressMeter {
  private phase: Phase = 'checking';
  private detail = '';
  private sent = 0;
  private since = { time: 0, sent: 0 };
  private reportedAt = 0;

  constructor(
    private readonly total: number,
    private readonly report: (progress: UpdateProgress) => void,
  ) {}

  begin(phase: Phase, detail: string = ''): void {
    this.phase = phase;
    this.detail = detail;
    this.since = { time: performance.now(), sent: this.sent };
    this.send();
  }

  /** `sent` is over the whole update. */
  wrote(detail: string, sent: number): void {
    this.sent = sent;
    if (this.phase !== 'writing' || detail !== this.detail || sent < this.since.sent) this.begin('writing', detail);
    else if (performance.now() - this.reportedAt >= REPORT_INTERVAL_MS) this.send();
  }

  private send(): void {
    const { phase, detail, sent, total, since } = this;
    this.reportedAt = performance.now();
    const perMs = sent > since.sent ? (sent - since.sent) / (this.reportedAt - since.time) : null;
    this.report({
      phase,
      detail,
      sent,
      total,
      bytesPerSecond: perMs && Math.round(perMs * 1000),
      msLeft: perMs && Math.round((total - sent) / perMs),
    });
  }
}
