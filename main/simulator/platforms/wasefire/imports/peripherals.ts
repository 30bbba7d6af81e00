import { check } from '../../../../protocols/wasefire/errors.ts';
import type { WasefireImportContext, WasefireImports } from './group.ts';

const INPUTS = ['off', 'floating', 'pull-down', 'pull-up'] as const;
const OUTPUTS = ['off', 'open-drain', 'open-source', 'push-pull'] as const;

function below(count: number, index: number): number {
  check(index < count, 'User:OutOfBounds');
  return index;
}

export function peripheralImports({
  applet,
  events,
  hardware,
}: WasefireImportContext): WasefireImports<'led' | 'button' | 'gpio'> {
  const { profile, pins } = hardware;
  const button = (index: number): string => `button ${below(profile.buttons, index)}`;
  const pin = (index: number): number => below(pins.count, index);
  const changePin: typeof pins.change = (index, changes) => {
    pins.change(index, changes);
    hardware.touch();
  };
  return {
    lc: () => profile.leds,
    lg: (led) => hardware.leds[below(profile.leds, led)],
    ls: (led, status) => hardware.setLed(below(profile.leds, led), below(2, status) === 1),

    bc: () => profile.buttons,
    br(index, func, data) {
      check(!events.has(button(index)), 'User:InvalidState');
      events.register(button(index), func, data);
    },
    bu(index) {
      check(events.has(button(index)), 'User:InvalidState');
      events.unregister(button(index));
    },

    gc: () => pins.count,
    gf(index, mode) {
      const at = pin(index);
      const input = INPUTS[mode & 0xff];
      const output = OUTPUTS[(mode >> 8) & 0xff];
      const level = mode >>> 16;
      check(input && output && level <= 1, 'User:InvalidArgument');
      changePin(at, { input, output, written: level === 1 });
    },
    gr: (index) => pins.read(pin(index)),
    gw(index, level) {
      const at = pin(index);
      check(level <= 1, 'User:InvalidArgument');
      changePin(at, { written: level === 1 });
    },
    gl: (index) => pins.lastWritten(pin(index)),
    gg(index, edge, func, data) {
      below(3, edge);
      events.register(`pin ${pin(index)}`, func, data);
      applet.edges.set(index, edge);
    },
    gu: (index) => events.unregister(`pin ${pin(index)}`),
  };
}
