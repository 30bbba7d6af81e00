import { Dialog } from 'radix-ui';
import { type KeyboardEvent, type ReactNode, useId, useState } from 'react';
import { COMMAND_LIST } from '../../shared/commands.ts';
import type { Example } from '../../shared/model/applets.ts';
import type { Device } from '../../shared/model/devices.ts';
import { beginInstall, prepareFor } from '../applets/install-flow.ts';
import { useExamples } from '../applets/use-examples.ts';
import { ACTIONS, shortcutText } from './commands.ts';
import { screensOf, useDevices } from './devices.ts';
import { navigate, showDevice } from './navigation.ts';
import { usePreferences } from './preferences.ts';

interface Item {
  label: string;
  key?: string | undefined;
  act(): unknown;
}

const THEMES = ['system', 'light', 'dark'] as const;

function installItem(device: string, example: Example): Item {
  const act = (): Promise<void> => {
    navigate({ screen: 'applets' });
    return beginInstall(device, prepareFor(device, example));
  };
  return { label: `Install the example ${example.name} on ${device}`, act };
}

function useItems(device: Device | undefined): Item[] {
  const { devices = [] } = useDevices();
  const examples = useExamples(device);
  const screens: string[] = device ? screensOf(device) : [];
  const lacking = [
    'palette',
    ...['applets', 'logs', 'board', 'firmware'].filter((screen) => !screens.includes(screen)),
  ];
  return [
    ...COMMAND_LIST.filter(([name]) => !lacking.includes(name)).map(([name, facts]) => ({
      ...facts,
      act: ACTIONS[name],
    })),
    ...devices.map(({ name }) => ({ label: `Go to ${name}`, act: () => showDevice(name) })),
    ...(device ? examples.map((example) => installItem(device.name, example)) : []),
    ...THEMES.map((theme) => ({ label: `Use the ${theme} theme`, act: () => usePreferences.setState({ theme }) })),
  ];
}

export function Palette({ device, onClose }: { device: Device | undefined; onClose(): void }): ReactNode {
  const id = useId();
  const [text, setText] = useState('');
  const [place, setPlace] = useState(0);
  const words = text.toLowerCase().split(/\s+/);
  const items = useItems(device).filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)));
  const choose = (item: Item | undefined): void => {
    if (!item) return;
    onClose();
    // After the dialog has given the focus back, so that the command can move it.
    setTimeout(() => setTimeout(item.act));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) setPlace((place + step + items.length) % Math.max(1, items.length));
    else if (event.key === 'Enter') choose(items[place]);
    else return;
    event.preventDefault();
  };
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="dialog-overlay" />
        <Dialog.Content className="dialog palette" aria-describedby={undefined}>
          <Dialog.Title hidden>Commands</Dialog.Title>
          <input
            role="combobox"
            aria-label="Command"
            aria-expanded={items.length > 0}
            aria-controls={id}
            aria-activedescendant={items[place] && `${id}-${place}`}
            placeholder="Type a command, a device or an example"
            spellCheck={false}
            value={text}
            onKeyDown={onKeyDown}
            onChange={({ target }) => {
              setText(target.value);
              setPlace(0);
            }}
          />
          <div id={id} role="listbox" aria-label="Commands" hidden={items.length === 0}>
            {items.map((item, index) => (
              // biome-ignore lint/a11y/useKeyWithClickEvents: the field above has the keys
              <div
                key={item.label}
                id={`${id}-${index}`}
                role="option"
                tabIndex={-1}
                className="row"
                aria-selected={index === place}
                ref={(element) => void (index === place && element?.scrollIntoView({ block: 'nearest' }))}
                onPointerMove={() => setPlace(index)}
                onClick={() => choose(item)}
              >
                <span className="clip grow">{item.label}</span>
                {item.key && <kbd>{shortcutText(item.key)}</kbd>}
              </div>
            ))}
          </div>
          {items.length === 0 && <p className="muted">Nothing matches.</p>}
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
