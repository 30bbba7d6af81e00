import { DockError } from '../../../../../shared/errors.ts';
import type { Widget } from '../../../../../shared/model/board.ts';
import type { Board } from '../../../board/board.ts';
import { Trap } from '../../../scheduler/faults.ts';
import { boxOf } from './layout.ts';
import { INACTIVE, type Node, PRESSED, TOGGLED, type WidgetOwner } from './node.ts';
import { Pointer } from './pointer.ts';

/** A real device runs out of memory far sooner. */
const MAX_WIDGETS = 500;
const MAX_DEPTH = 32;
const DEFAULT_TEXT: Partial<Record<Node['kind'], string>> = { label: 'Text', checkbox: 'Check box' };

function lineageOf(node: Node | null): Node[] {
  return node ? [node, ...lineageOf(node.parent)] : [];
}

function show(node: Node): Widget {
  const { id, kind, state, children } = node;
  const flags = { pressed: Boolean(state & PRESSED), checked: Boolean(state & TOGGLED), inactive: state === INACTIVE };
  return { id, kind, ...boxOf(node), text: node.text(), ...flags, children: children.map(show) };
}

/** The `wgl` display, which all of a device's applets share. */
export class Widgets {
  private readonly nodes = new Map<number, Node>();
  private readonly pointer: Pointer;
  private nextId = 1;

  constructor(private readonly board: Board) {
    this.pointer = new Pointer(board.scheduler, () => this.roots());
    board.panel.mount('widgets', {
      state: () => ({ widgets: this.roots().map(show) }),
      actions: { pointer: ({ x, y, down }) => this.pointer.move(x, y, down), click: ({ text }) => this.click(text) },
    });
  }

  find(id: number): Node | undefined {
    return this.nodes.get(id);
  }

  create(owner: WidgetOwner, kind: Node['kind'], parent: Node | null, copy: Node | null): Node {
    if (this.nodes.size >= MAX_WIDGETS || lineageOf(parent).length >= MAX_DEPTH)
      throw new Trap(`the display holds at most ${MAX_WIDGETS} widgets, ${MAX_DEPTH} deep`);
    const fresh = { x: 0, y: 0, state: 0, toggles: kind === 'checkbox', inkMs: [0, 0, 0], sendsEvents: false };
    const { x, y, state, toggles, inkMs, sendsEvents } = copy ?? fresh;
    const id = this.nextId++;
    const text = copy?.text ?? (() => DEFAULT_TEXT[kind] ?? '');
    const node = {
      id,
      kind,
      owner,
      parent,
      children: [],
      x,
      y,
      scroll: 0,
      text,
      state,
      toggles,
      inkMs: [...inkMs],
      sendsEvents,
    };
    parent?.children.push(node);
    this.nodes.set(id, node);
    return node;
  }

  /** With its children. */
  remove(node: Node): void {
    if (!this.nodes.delete(node.id)) return;
    for (const child of [...node.children]) this.remove(child);
    node.parent?.children.splice(node.parent.children.indexOf(node), 1);
    this.pointer.forget(node);
    this.board.panel.touch();
  }

  removeAll(owner: WidgetOwner): void {
    for (const node of this.nodes.values()) if (node.owner === owner) this.remove(node);
  }

  private roots(): Node[] {
    return [...this.nodes.values()].filter(({ parent }) => !parent);
  }

  /** By its text or its label's, or by its id as `#3`. */
  private click(wanted: string): void {
    const pressable = (node: Node): Node | undefined => lineageOf(node).find(({ kind }) => kind !== 'label');
    const nodes = [...this.nodes.values()].filter(pressable);
    const node = nodes.findLast((each) => each.text().trim() === wanted || `#${each.id}` === wanted);
    if (!node) {
      const texts = nodes.flatMap(({ text }) => (text() ? [JSON.stringify(text())] : []));
      const hint = texts.length > 0 ? `There are ${texts.join(', ')}.` : 'The display has none.';
      throw new DockError('not-found', `No button or checkbox reads "${wanted}".`, hint);
    }
    this.pointer.click(pressable(node) as Node);
  }
}
