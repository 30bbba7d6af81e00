import type { BoardState, Pixels } from '../../shared/model/board.ts';
import type { Body } from '../../shared/model/messages.ts';
import type { RunCrash } from '../../shared/model/scenarios.ts';
import { stripEscapes } from '../../shared/text.ts';
import type { RequestResult } from '../platforms/driver.ts';

const LINES_KEPT = 200;

/** One expectation of a scenario. */
export interface Check {
  /** It must hold for the whole of its time, and not just come to hold. */
  isAbsence?: boolean;
  eventKey?: string;
  markLines?(lines: string[]): boolean[];
  /** What is so instead, or null if it holds. */
  test(seen: Observations, probe: Probe): string | null | Promise<string | null>;
}

/** What a device has been seen to do. An expectation that is met uses up what met it. */
export class Observations {
  readonly crashes: RunCrash[] = [];
  readonly events: (Body & { key: string })[] = [];
  /** Only the lines that some expectation is looking for, so that a long run takes little memory. */
  readonly lines: { text: string; wantedBy: Check[] }[] = [];
  lastLines: string[] = [];
  answer: RequestResult | null = null;
  exitWasExpected = false;
  /** The crash that the last expectation gave as its reason for failing. */
  quotedCrash: RunCrash | null = null;
  /** Why the lines could not be searched. */
  failure: unknown;

  constructor(private readonly checks: readonly Check[]) {}

  addLines(raw: string[]): void {
    const lines = raw.map(stripEscapes);
    this.lastLines = [...this.lastLines, ...lines].slice(-LINES_KEPT);
    try {
      const marks = this.checks.map((check) => check.markLines?.(lines));
      lines.forEach((text, index) => {
        const wantedBy = this.checks.filter((_, each) => marks[each]?.[index]);
        if (wantedBy.length > 0) this.lines.push({ text, wantedBy });
      });
    } catch (error) {
      this.failure ??= error;
    }
  }
}

/** What can be asked of the device as it stands. */
export interface Probe {
  board(): Promise<BoardState>;
  pixels(): Promise<Pixels>;
}
