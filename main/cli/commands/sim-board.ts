import { resolve } from 'node:path';
import {
  type BoardState,
  describeTransfer,
  levelName,
  type Pin,
  pinName,
  type Widget,
} from '../../../shared/model/board.ts';
import { describeBytes } from '../../../shared/model/messages.ts';
import { formatDeviceTime } from '../../../shared/model/timeline.ts';
import { toJson } from '../../../shared/text.ts';
import { encodePng } from '../../images/png.ts';
import { writeAtomically } from '../../store/files.ts';
import { targetOf, withCore } from '../core.ts';
import type { Invocation } from '../invocation.ts';
import { print, printJsonLine, report } from '../output.ts';

const SHOWN_BYTES = 60;
const SHOWN_TRANSFERS = 20;

function excerpt(hex: string): string {
  const { payload } = describeBytes(Buffer.from(hex, 'hex'));
  return payload === null ? hex || '(empty)' : toJson(payload);
}

function describePin({ index, input, output, level, wired }: Pin): string {
  const modes = [input !== 'off' && `input ${input}`, output !== 'off' && `output ${output}`, wired && 'wired'].filter(
    Boolean,
  );
  return `Pin ${pinName(index)}: ${[levelName(level), ...modes].join(', ')}`;
}

function describeWidget({ id, kind, text, x, y, checked, children }: Widget): string[] {
  const own = `#${id} ${kind}${text && ` ${toJson(text)}`} at ${x} ${y}${checked ? ', checked' : ''}`;
  return [own, ...children.flatMap(describeWidget)].map((line) => `  ${line}`);
}

function describeStore({ usedWords, capacityWords, entries }: NonNullable<BoardState['store']>): string[] {
  return [
    `Store: ${usedWords} of ${capacityWords} words`,
    ...entries.map(
      ({ key, hex }) =>
        `  ${key}: ${excerpt(hex.slice(0, 2 * SHOWN_BYTES))}${hex.length > 2 * SHOWN_BYTES ? ' ...' : ''}`,
    ),
  ];
}

function describe(state: BoardState): string[] {
  const { board, clock, leds, buttons, pins, ports, store, denied, sensors, connections, widgets, screen, bus, mock } =
    state;
  const lines = [
    board && `Board: ${board}`,
    `Clock: ${clock.paused ? 'paused' : 'running'}, at ${clock.speed}x`,
    leds.length > 0 && `LEDs: ${leds.map((on) => (on ? 'on' : 'off')).join(' ')}`,
    buttons.length > 0 && `Buttons: ${buttons.map((pressed) => (pressed ? 'pressed' : 'up')).join(' ')}`,
    pins.map(describePin).filter((line) => !line.endsWith(': floating')),
    ports
      .filter(({ written }) => written > 0)
      .map(({ name, output }) => `${name}: ${excerpt(output.slice(-2 * SHOWN_BYTES))}`),
    store && describeStore(store),
    denied.length > 0 && `Denied: ${denied.join(', ')}`,
    sensors.map(({ name, values, source }) => `Sensor ${name}: ${Object.values(values).join(', ')} (${source})`),
    connections?.map(
      ({ applet, to, sent, received }) => `Connection of ${applet}: ${to}, ${sent} B sent, ${received} B received`,
    ),
    widgets?.length && ['Display:', ...widgets.flatMap(describeWidget)],
    screen && `Frame buffer: ${screen.width} by ${screen.height}`,
    mock && `Mock ${mock.name}: ${mock.used} of ${mock.total} calls made`,
    mock?.failure,
    bus?.parts.length && `Parts: ${bus.parts.join(', ')}`,
    bus?.traffic
      .slice(-SHOWN_TRANSFERS)
      .map((each) => `  ${formatDeviceTime(each.time)} ${each.target}: ${describeTransfer(each)}`),
  ];
  return lines.flat().filter((line) => typeof line === 'string');
}

export default function showBoard(invocation: Invocation<{ watch?: boolean; screenshot?: string }>): Promise<void> {
  const { json, watch, screenshot } = invocation.options;
  const { device } = targetOf(invocation);
  return withCore(invocation, async (api) => {
    if (screenshot) writeAtomically(resolve(screenshot), encodePng(await api('board.pixels', { device })));
    if (watch)
      await api(
        'board.watch',
        { device },
        { onEvent: (state) => (json ? printJsonLine(state) : print(...describe(state), '')) },
      );
    else report(json, await api('board.act', { device, action: null }), describe);
  });
}
