/** Things done to a simulated board, in words: the operands of `sim input`, and the lines that `sim start` reads. */
import { createInterface } from 'node:readline';
import { fromHex, toUtf8 } from '../../shared/bytes.ts';
import { DockError, toErrorData } from '../../shared/errors.ts';
import { PORT_NAMES } from '../../shared/model/board.ts';
import { OPTIONAL_GROUPS } from '../../shared/model/wasefire.ts';
import type { BoardAction } from '../../shared/schemas.ts';
import { warn } from './output.ts';

export const BOARD_INPUT_FORMS = [
  'button [N], press [N], release [N]',
  'pin N high|low|float',
  'wire [N,N,...]',
  `send ${PORT_NAMES.join('|')} TEXT`,
  'send-hex PORT HEX',
  'touch FINGER',
  'deny [GROUP,GROUP,...]',
  'reset',
];

const LEVELS = new Map([
  ['high', true],
  ['low', false],
  ['float', null],
]);

function actionsOf(verb: string, rest: string): BoardAction[] | null {
  const items = rest
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const numbers = items.every((item) => /^\d{1,3}$/.test(item)) ? items.map(Number) : null;
  const [index = 0] = numbers ?? [];
  const presses = new Map([
    ['button', [true, false]],
    ['press', [true]],
    ['release', [false]],
  ]).get(verb);
  if (presses)
    return numbers && numbers.length < 2 ? presses.map((pressed) => ({ type: 'button', index, pressed })) : null;
  switch (verb) {
    case 'pin': {
      const [, pin, word = ''] = /^(\d{1,3}) (\w+)$/.exec(items.join(' ')) ?? [];
      const level = LEVELS.get(word);
      return level === undefined ? null : [{ type: 'pin', index: Number(pin), level }];
    }
    case 'send':
    case 'send-hex': {
      const port = PORT_NAMES.find((name) => name === items[0]);
      const text = rest.replace(/^\S+ ?/, '');
      const bytes = verb === 'send' ? toUtf8(`${text}\n`) : fromHex(text);
      return port && bytes ? [{ type: 'send', port, bytes }] : null;
    }
    case 'deny': {
      const groups = OPTIONAL_GROUPS.filter((group) => items.includes(group));
      return groups.length === new Set(items).size ? [{ type: 'deny', groups }] : null;
    }
    case 'wire':
      return numbers && [{ type: 'wire', pins: numbers }];
    case 'touch':
      return numbers?.length === 1 && index < 256 ? [{ type: 'touch', finger: index }] : null;
    default:
      return verb === 'reset' && items.length === 0 ? [{ type: 'reset' }] : null;
  }
}

export function parseBoardInput(text: string): BoardAction[] {
  const [, verb = '', rest = ''] = /^\s*(\S+)\s*(.*)$/s.exec(text) ?? [];
  const actions = actionsOf(verb.toLowerCase(), rest);
  if (!actions)
    throw new DockError(
      'bad-usage',
      `"${text}" is not something to do to a board.`,
      `Use one of: ${BOARD_INPUT_FORMS.join('; ')}.`,
    );
  return actions;
}

/** Returns the function that stops reading. A line that fails is only warned of. */
export function obeyTypedLines(act: (action: BoardAction) => Promise<unknown>): () => void {
  const lines = createInterface({ input: process.stdin, terminal: false });
  const obey = async (): Promise<void> => {
    for await (const line of lines) {
      try {
        for (const action of line.trim() ? parseBoardInput(line) : []) await act(action);
      } catch (error) {
        const { message, hint } = toErrorData(error);
        warn(`${message} ${hint}`);
      }
    }
  };
  // A job in the background that reads its terminal would be stopped by the shell, but for this.
  if (process.platform !== 'win32') process.on('SIGTTIN', () => lines.close());
  obey().catch(() => {});
  return () => void process.stdin.destroy();
}
