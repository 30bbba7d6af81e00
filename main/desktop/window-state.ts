import { readFileSync } from 'node:fs';
import type { Rectangle } from 'electron';
import { writeAtomically } from '../store/files.ts';

export const MINIMUM_SIZE = { width: 860, height: 560 };
const FIRST_SIZE = { width: 1280, height: 820 };

export interface WindowState {
  /** With no position, the window is centred. */
  bounds: Pick<Rectangle, 'width' | 'height'> & Partial<Rectangle>;
  maximized: boolean;
}

function overlaps(a: Rectangle, b: Rectangle): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** A position on a display that is no longer there is forgotten. */
export function loadWindowState(path: string, displays: readonly Rectangle[]): WindowState {
  try {
    const { bounds, maximized } = JSON.parse(readFileSync(path, 'utf8'));
    const { x, y, width, height } = bounds;
    if ([x, y, width, height].every(Number.isInteger)) {
      const position = displays.some((display) => overlaps(display, bounds)) ? { x, y } : {};
      return { bounds: { ...position, width, height }, maximized: maximized === true };
    }
  } catch {
    // There is none at the first start.
  }
  return { bounds: FIRST_SIZE, maximized: false };
}

export function saveWindowState(path: string, state: WindowState): void {
  try {
    writeAtomically(path, JSON.stringify(state));
  } catch {
    // A full disk must not keep the window from closing.
  }
}
