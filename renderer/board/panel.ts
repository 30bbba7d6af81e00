import type { BoardState } from '../../shared/model/board.ts';
import type { BoardAction } from '../../shared/schemas.ts';

export interface PanelProps {
  state: BoardState;
  act(action: BoardAction): void;
}

/** Peripherals are known by their numbers. */
export function numbered<Item>(items: readonly Item[]): { index: number; item: Item }[] {
  return items.map((item, index) => ({ index, item }));
}

export function toggled<Item>(items: readonly Item[], item: Item, included: boolean): Item[] {
  return [...items.filter((other) => other !== item), ...(included ? [item] : [])];
}
