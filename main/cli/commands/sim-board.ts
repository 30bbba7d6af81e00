import type { BoardState, Pin } from '../../../shared/model/board.ts';
import { describeBytes } from '../../../shared/model/messages.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine, report, toJson } from '../output.ts';

const SHOWN_BYTES = 60;

function excerpt(hex: string): string {
  const { payload } = describeBytes(Buffer.from(hex, 'hex'));
  return payload === null ? hex || '(empty)' : toJson(payload);
}

function describePin({ input, output, level, wired }: Pin, index: number): string {
  const modes = [input !== 'off' && `input ${input}`, output !== 'off' && `output ${output}`, wired && 'wired'].filter(
    Boolean,
  );
  return `Pin ${index}: ${[level === null ? 'floating' : level ? 'high' : 'low', ...modes].join(', ')}`;
}

function describe({ board, leds, buttons, pins, ports, store, denied }: BoardState): string[] {
  return [
    `Board: ${board}`,
    `LEDs: ${leds.map((on) => (on ? 'on' : 'off')).join(' ')}`,
    `Buttons: ${buttons.map((pressed) => (pressed ? 'pressed' : 'up')).join(' ')}`,
    ...pins.map(describePin).filter((line) => !line.endsWith(': floating')),
    ...ports
      .filter(({ written }) => written > 0)
      .map(({ name, output }) => `${name}: ${excerpt(output.slice(-2 * SHOWN_BYTES))}`),
    `Store: ${store.usedWords} of ${store.capacityWords} words`,
    ...store.entries.map(
      ({ key, hex }) =>
        `  ${key}: ${excerpt(hex.slice(0, 2 * SHOWN_BYTES))}${hex.length > 2 * SHOWN_BYTES ? ' ...' : ''}`,
    ),
    ...(denied.length > 0 ? [`Denied: ${denied.join(', ')}`] : []),
  ];
}

export default function showBoard(invocation: Invocation<{ watch?: boolean }>): Promise<void> {
  const { json, watch } = invocation.options;
  const { device } = targetOf(invocation);
  return withCore(invocation, async (api) => {
    if (watch)
      await api(
        'board.watch',
        { device },
        { onEvent: (state) => (json ? printJsonLine(state) : print(...describe(state), '')) },
      );
    else report(json, await api('board.act', { device, action: null }), describe);
  });
}
