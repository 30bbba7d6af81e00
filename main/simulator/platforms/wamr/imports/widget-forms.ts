import { type CallForm, parseCallForm } from '../../../loader/call-text.ts';

const CREATE = 'create(parent, copy)';
const TEXT = 'widget, text:string, length';
const GET_TEXT = 'get_text(widget, to:address, capacity)';
const GET_LENGTH = 'get_text_length(widget)';
const INKS = ['in', 'wait', 'out'];

/** By the kind of widget, and then by function id. */
const FORMS = {
  obj: ['del', 'del_async', 'clean', 'set_event_cb']
    .map((name) => `${name}(widget)`)
    .concat('align(widget, base, mode, dx, dy)'),
  btn: [
    ...[CREATE, 'set_toggle(widget, on)', 'set_state(widget, state)', 'toggle(widget)'],
    ...INKS.map((phase) => `set_ink_${phase}_time(widget, ms)`),
    ...['get_state(widget)', 'get_toggle(widget)'],
    ...INKS.map((phase) => `get_ink_${phase}_time(widget)`),
  ],
  label: { 0: CREATE, 1: `set_text(${TEXT})`, 11: GET_TEXT, 12: GET_LENGTH },
  list: [CREATE, `add_btn(${TEXT})`],
  cb: [CREATE, `set_text(${TEXT})`, `set_static_text(${TEXT})`, GET_TEXT, GET_LENGTH],
};

/**
 * A widget call's real arguments are in an array, and its first says which function they are for. See
 * `wgl_native_func_call` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/wgl/native/wgl_native_utils.c
 */
export function widgetCallForm(kind: keyof typeof FORMS): CallForm {
  const forms = new Map(Object.entries(FORMS[kind]).map(([id, form]) => [Number(id), parseCallForm(form)]));
  return {
    title: `wgl.${kind}`,
    arity: 3,
    describe(memory, [id, argv, argc]) {
      const form = forms.get(Number(id));
      const address = Number(argv) >>> 0;
      if (!form || form.arity !== argc || address + 4 * form.arity > memory.size) return `function=${id}, argc=${argc}`;
      const values = Array.from({ length: form.arity }, (_, index) =>
        memory.unwatched(address + 4 * index, 4).readInt32LE(),
      );
      return `${form.title}: ${form.describe(memory, values)}`;
    },
  };
}
