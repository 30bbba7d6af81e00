/** Where widgets are. The measures are those of LVGL 6.0.1's default styles in WAMR's GUI sample. */
import { WIDGET_SCREEN } from '../../../../../shared/model/board.ts';
import type { Node } from './node.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Size = Pick<Box, 'width' | 'height'>;

const BUTTON = { width: 101, height: 67, gap: 10 };
const LIST = { width: 200, height: 300, padding: 5, rowHeight: 50 };
const CHECKBOX = { textAt: 28, padding: 5 };
const LINE = { height: 18, gap: 2 };

/** The width in pixels of each character from the space to the tilde, in hex. Others get the usual one. */
const WIDTHS = '446a9ca4557947479999999999448988eaaab99bb59a9ebbabaaabaeaaa474775998985994484e999968598c888545b';
const USUAL_WIDTH = 9;

function letterWidth(letter: string): number {
  const digit = WIDTHS[letter.charCodeAt(0) - ' '.charCodeAt(0)];
  return digit === undefined ? USUAL_WIDTH : Number.parseInt(digit, 16);
}

function textSize(text: string): Size {
  const lines = text.split('\n');
  const widthOf = (line: string): number => [...line].reduce((sum, letter) => sum + letterWidth(letter), 0);
  return {
    width: lines.reduce((widest, line) => Math.max(widest, widthOf(line)), 0),
    height: lines.length * (LINE.height + LINE.gap) - LINE.gap,
  };
}

function sizeOf({ kind, parent, text }: Node): Size {
  if (kind === 'list') return LIST;
  if (kind === 'button')
    return parent?.kind === 'list' ? { width: LIST.width - 2 * LIST.padding, height: LIST.rowHeight } : BUTTON;
  const { width, height } = textSize(text());
  return kind === 'label'
    ? { width, height }
    : { width: CHECKBOX.textAt + width + CHECKBOX.padding, height: height + 2 * CHECKBOX.padding };
}

function heightOf(nodes: readonly Node[], gap: number): number {
  return nodes.reduce((sum, node) => sum + sizeOf(node).height + gap, 0);
}

/** A button stacks its children in its middle, and a list from its top. */
function placeInParent(node: Node, { width }: Size): { x: number; y: number } {
  const { parent } = node;
  if (parent?.kind !== 'button' && parent?.kind !== 'list') return node;
  const outer = sizeOf(parent);
  const above = parent.children.slice(0, parent.children.indexOf(node));
  const x = Math.trunc((outer.width - width) / 2);
  if (parent.kind === 'list') return { x, y: LIST.padding + heightOf(above, LIST.padding) - parent.scroll };
  const spare = outer.height - (heightOf(parent.children, BUTTON.gap) - BUTTON.gap);
  return { x, y: Math.trunc(spare / 2) + heightOf(above, BUTTON.gap) };
}

/** On the screen, which is what null stands for. */
export function boxOf(node: Node | null): Box {
  if (!node) return { x: 0, y: 0, ...WIDGET_SCREEN };
  const { width, height } = sizeOf(node);
  const outer = boxOf(node.parent);
  const { x, y } = placeInParent(node, { width, height });
  return { x: outer.x + x, y: outer.y + y, width, height };
}

/** The list is taller than the screen, so its end scrolls up to wherever it is cut off. */
export function scrollList(list: Node, to: number): void {
  const { y, height } = boxOf(list);
  const hidden = heightOf(list.children, LIST.padding) + LIST.padding - Math.min(height, WIDGET_SCREEN.height - y);
  list.scroll = Math.max(0, Math.min(to, hidden));
}

/** For each mode, where it goes across and down: before the base, at its start, middle or end, or after it. */
const MODES = 'mm ss ms es se me ee sm em sb mb eb sa ma ea bs bm be as am ae'.split(' ');

function offsetFor(where: string | undefined, base: number, own: number): number {
  switch (where) {
    case 'b':
      return -own;
    case 'm':
      return (base >> 1) - (own >> 1);
    case 'e':
      return base - own;
    case 'a':
      return base;
    default:
      return 0;
  }
}

/** It is moved once, and does not follow the base afterwards. */
export function alignTo(node: Node, base: Node | null, mode: number, dx: number, dy: number): void {
  const target = boxOf(base ?? node.parent);
  const outer = boxOf(node.parent);
  const own = sizeOf(node);
  node.x = target.x - outer.x + offsetFor(MODES[mode]?.[0], target.width, own.width) + dx;
  node.y = target.y - outer.y + offsetFor(MODES[mode]?.[1], target.height, own.height) + dy;
}
