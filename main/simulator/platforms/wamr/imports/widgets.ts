import { Trap } from '../../../scheduler/faults.ts';
import { alignTo } from '../widgets/layout.ts';
import { type Node, toggle } from '../widgets/node.ts';
import type { HostFunction, WamrImportContext, WamrImports } from './group.ts';

type Name = `wasm_${'obj' | 'btn' | 'label' | 'list' | 'cb'}_native_call`;

/** How many arguments it takes, and how many bytes of its result it writes over the first. */
type WidgetFunction = [argc: number, resultBytes: 0 | 1 | 2 | 4, run: (...argv: number[]) => unknown];

const LAST_STATE = 4;

function toInt16(word: number): number {
  return (word << 16) >> 16;
}

export function widgetImports({ applet, board, memory }: WamrImportContext): WamrImports<Name> {
  const { widgets } = applet.device;
  const find = (id: number, otherwise: string = 'the object is invalid'): Node => {
    const node = widgets.find(id);
    if (!node) throw new Trap(otherwise);
    return node;
  };
  const on = (
    argc: number,
    resultBytes: WidgetFunction[1],
    run: (node: Node, ...rest: number[]) => unknown,
  ): WidgetFunction => [argc, resultBytes, (id = 0, ...rest) => run(find(id), ...rest)];
  const create = (kind: Node['kind']): WidgetFunction => [
    2,
    4,
    (parent, copy) =>
      widgets.create(
        applet,
        kind,
        parent ? find(parent, 'create widget with invalid parent object.') : null,
        copy ? find(copy, 'create widget with invalid copy object.') : null,
      ).id,
  ];
  const textAt = (address: number, length: number): string => {
    memory.bytes(address, length);
    return memory.text(address);
  };
  const setText = on(3, 0, (node, address, length) => {
    const text = textAt(address, length);
    node.text = () => text;
  });
  // It is read whenever it is drawn, and by then may have lost its NUL.
  const keepText = on(3, 0, (node, address, length) => {
    textAt(address, length);
    node.text = () => memory.unwatched(address, length).toString().split('\0')[0] as string;
  });
  const getText = on(3, 4, (node, to, capacity) => {
    memory
      .bytes(to, capacity)
      .fill(0)
      .set(Buffer.from(node.text()).subarray(0, Math.max(0, capacity - 1)));
    return to;
  });
  const getLength = on(1, 4, (node) => Buffer.byteLength(node.text()));
  const ink = (first: number, make: (phase: number) => WidgetFunction): Record<number, WidgetFunction> =>
    Object.fromEntries([0, 1, 2].map((phase) => [first + phase, make(phase)]));

  const dispatch =
    (functions: Record<number, WidgetFunction>): HostFunction =>
    (id, address, argc) => {
      const argv = memory.bytes(address, 4 * argc);
      const [expected, resultBytes, run] = functions[id] ?? [];
      if (!run || argc !== expected) throw new Trap('the native widget function is not found!');
      const result = run(...Array.from({ length: argc }, (_, index) => argv.readUint32LE(4 * index)));
      if (resultBytes) argv.writeUintLE(Number(result), 0, resultBytes);
      board.panel.touch();
    };

  return {
    wasm_obj_native_call: dispatch({
      0: on(1, 1, (node) => {
        widgets.remove(node);
        return 0;
      }),
      1: on(1, 0, (node) => board.scheduler.post(() => widgets.remove(node))),
      2: on(1, 0, (node) => {
        for (const child of [...node.children]) widgets.remove(child);
      }),
      3: on(1, 0, (node) => (node.sendsEvents = true)),
      4: on(5, 0, (node, base, mode, dx, dy) =>
        alignTo(
          node,
          base ? find(base, 'align with invalid base object.') : null,
          mode & 0xff,
          toInt16(dx),
          toInt16(dy),
        ),
      ),
    }),
    wasm_btn_native_call: dispatch({
      0: create('button'),
      1: on(2, 0, (node, toggles) => (node.toggles = (toggles & 0xff) !== 0)),
      2: on(2, 0, (node, state) => (node.state = Math.min(state & 0xff, LAST_STATE))),
      3: on(1, 0, toggle),
      ...ink(4, (phase) => on(2, 0, (node, ms) => (node.inkMs[phase] = ms & 0xffff))),
      7: on(1, 1, (node) => node.state),
      8: on(1, 1, (node) => node.toggles),
      ...ink(9, (phase) => on(1, 2, (node) => node.inkMs[phase])),
    }),
    wasm_label_native_call: dispatch({ 0: create('label'), 1: setText, 11: getText, 12: getLength }),
    wasm_list_native_call: dispatch({
      0: create('list'),
      1: on(3, 4, (list, address, length) => {
        const text = textAt(address, length);
        const button = widgets.create(applet, 'button', list, null);
        button.text = () => text;
        return button.id;
      }),
    }),
    wasm_cb_native_call: dispatch({ 0: create('checkbox'), 1: setText, 2: keepText, 3: getText, 4: getLength }),
  };
}
