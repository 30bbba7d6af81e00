/** Things done to a simulated board, in words: for `sim input`, the lines that `sim start` reads, and scenarios. */
import { fromHex, fromUtf8OrNull, toHex, toUtf8 } from './bytes.ts';
import { DockError } from './errors.ts';
import { LEVELS, levelName, PINS_PER_PORT, PORT_NAMES, pinName, SPEEDS } from './model/board.ts';
import { OPTIONAL_GROUPS } from './model/wasefire.ts';
import type { BoardAction } from './schemas.ts';
import { parseNumber } from './units.ts';

interface Verb {
  /** What follows the verb, for help. */
  form: string;
  /** Null if the rest does not fit the form. */
  parse(rest: string): BoardAction[] | null;
}

function itemsOf(rest: string): string[] {
  return rest
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
}

/** `35`, or `1.3` for a pin of a port. */
export function parsePin(text: string): number | null {
  const [, port, pin] = /^(?:(\d)\.)?(\d{1,3})$/.exec(text) ?? [];
  if (pin === undefined || (port !== undefined && Number(pin) >= PINS_PER_PORT)) return null;
  return Number(port ?? 0) * PINS_PER_PORT + Number(pin);
}

function matching(form: string, pattern: RegExp, make: (...groups: string[]) => BoardAction[] | null): Verb {
  return {
    form,
    parse(rest) {
      const match = pattern.exec(rest.trim());
      return match && make(...match.slice(1));
    },
  };
}

function bare(action: BoardAction): Verb {
  return matching('', /^$/, () => [action]);
}

function pressing(...states: boolean[]): Verb {
  return matching('[N]', /^(\d{0,3})$/, (index) =>
    states.map((pressed) => ({ type: 'button', index: Number(index), pressed })),
  );
}

function pointing(...states: boolean[]): Verb {
  return matching('X Y', /^(\d{1,4})[\s,]+(\d{1,4})$/, (x, y) =>
    states.map((down) => ({ type: 'pointer', x: Number(x), y: Number(y), down })),
  );
}

function sending(form: string, encode: (text: string) => Uint8Array | null): Verb {
  return {
    form: `${PORT_NAMES.join('|')} ${form}`,
    parse(rest) {
      const port = PORT_NAMES.find((name) => name === itemsOf(rest)[0]);
      const bytes = encode(rest.replace(/^\S+ ?/, ''));
      return port && bytes ? [{ type: 'send', port, bytes }] : null;
    },
  };
}

const VERBS: Record<string, Verb> = {
  button: pressing(true, false),
  press: pressing(true),
  release: pressing(false),
  pin: matching('N high|low|float', /^(\S+)\s+(high|low|float)$/i, (pin = '', level = '') => {
    const index = parsePin(pin);
    return index === null ? null : [{ type: 'pin', index, level: LEVELS[level.toLowerCase() as keyof typeof LEVELS] }];
  }),
  wire: {
    form: '[N,N,...]',
    parse(rest) {
      const pins = itemsOf(rest).map(parsePin);
      return pins.every((pin) => pin !== null) ? [{ type: 'wire', pins }] : null;
    },
  },
  send: sending('TEXT', (text) => toUtf8(`${text}\n`)),
  'send-hex': sending('HEX', fromHex),
  sensor: matching('NAME VALUE', /^(\S+)\s+(\S+)$/, (name = '', text = '') => {
    const value = parseNumber(text);
    return value === null ? null : [{ type: 'sensor', name, value }];
  }),
  click: matching('TEXT', /^(.+)$/s, (text = '') => [{ type: 'click', text }]),
  tap: pointing(true, false),
  hold: pointing(true),
  lift: pointing(false),
  touch: matching('FINGER', /^(\d{1,3})$/, (finger) =>
    Number(finger) < 256 ? [{ type: 'touch', finger: Number(finger) }] : null,
  ),
  deny: {
    form: '[GROUP,GROUP,...]',
    parse(rest) {
      const items = new Set(itemsOf(rest));
      const groups = OPTIONAL_GROUPS.filter((group) => items.has(group));
      return groups.length === items.size ? [{ type: 'deny', groups }] : null;
    },
  },
  reset: bare({ type: 'reset' }),
  'cut-power': bare({ type: 'reset' }),
  leaks: bare({ type: 'leaks' }),
  pause: bare({ type: 'clock', command: 'pause' }),
  resume: bare({ type: 'clock', command: 'resume' }),
  step: bare({ type: 'clock', command: 'step' }),
  speed: matching(`${SPEEDS.min}..${SPEEDS.max}`, /^(.+?)[x×]?$/i, (text = '') => {
    const factor = parseNumber(text) ?? 0;
    return factor >= SPEEDS.min && factor <= SPEEDS.max ? [{ type: 'speed', factor }] : null;
  }),
};

export const BOARD_VERBS = Object.keys(VERBS);
export const BOARD_INPUT_FORMS = Object.entries(VERBS).map(([name, { form }]) => `${name} ${form}`.trim());

export function parseBoardInput(text: string): BoardAction[] {
  const [, word = '', rest = ''] = /^\s*(\S+)\s*(.*)$/s.exec(text) ?? [];
  const name = word.toLowerCase();
  const verb = Object.hasOwn(VERBS, name) ? VERBS[name] : undefined;
  const actions = verb?.parse(rest);
  if (actions) return actions;
  throw new DockError(
    'bad-usage',
    `"${text.trim()}" is not something to do to a board.`,
    verb ? `Write it as: ${`${name} ${verb.form}`.trim()}.` : `Use one of: ${BOARD_INPUT_FORMS.join('; ')}.`,
  );
}

/** The words that `parseBoardInput` reads back as this action. */
export function boardInputWords(action: BoardAction): [verb: string, rest: string] {
  switch (action.type) {
    case 'button':
      return [action.pressed ? 'press' : 'release', String(action.index)];
    case 'pin':
      return ['pin', `${pinName(action.index)} ${levelName(action.level)}`];
    case 'wire':
      return ['wire', action.pins.map(pinName).join(',')];
    case 'send': {
      const [, line] = /^([^\p{Cc}]*)\n$/u.exec(fromUtf8OrNull(action.bytes) ?? '') ?? [];
      return line ? ['send', `${action.port} ${line}`] : ['send-hex', `${action.port} ${toHex(action.bytes)}`];
    }
    case 'sensor':
      return ['sensor', `${action.name} ${action.value}`];
    case 'click':
      return ['click', action.text];
    case 'pointer':
      return [action.down ? 'hold' : 'lift', `${action.x} ${action.y}`];
    case 'touch':
      return ['touch', String(action.finger)];
    case 'deny':
      return ['deny', action.groups.join(',')];
    case 'clock':
      return [action.command, ''];
    case 'speed':
      return ['speed', String(action.factor)];
    default:
      return [action.type, ''];
  }
}
