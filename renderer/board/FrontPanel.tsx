import { type KeyboardEvent, type ReactNode, useRef } from 'react';
import { numbered, type PanelProps } from './panel.ts';

/** Down for as long as the pointer, Space or Enter holds it, since applets time their presses. */
function PushButton({ index, pressed, act }: { index: number; pressed: boolean } & Pick<PanelProps, 'act'>): ReactNode {
  const held = useRef(false);
  const hold = (down: boolean): void => {
    if (held.current !== down) act({ type: 'button', index, pressed: down });
    held.current = down;
  };
  const onKey = (event: KeyboardEvent): void => {
    if (event.key !== ' ' && event.key !== 'Enter') return;
    event.preventDefault();
    hold(event.type === 'keydown');
  };
  return (
    <button
      type="button"
      className="push-button"
      aria-label={`Button ${index}`}
      aria-pressed={pressed}
      onPointerDown={({ currentTarget, pointerId }) => {
        currentTarget.setPointerCapture(pointerId);
        hold(true);
      }}
      onLostPointerCapture={() => hold(false)}
      onKeyDown={onKey}
      onKeyUp={onKey}
      onBlur={() => hold(false)}
      // A screen reader clicks with neither a pointer nor a key.
      onClick={({ detail }) => detail === 0 && [true, false].forEach(hold)}
    >
      {index}
    </button>
  );
}

export function FrontPanel({ state: { board, leds, buttons }, act }: PanelProps): ReactNode {
  if (!board) return null;
  return (
    <section className="stack" aria-label="LEDs and buttons">
      <h2 className="section-title">{board} board</h2>
      <div className="card front-panel">
        <span className="muted">LEDs</span>
        <div className="row wrap">
          {numbered(leds).map(({ index, item: on }) => (
            <span
              key={index}
              className="led"
              role="img"
              data-on={on}
              aria-label={`LED ${index} is ${on ? 'on' : 'off'}`}
            >
              {index}
            </span>
          ))}
        </div>
        <span className="muted">Buttons</span>
        <div className="row wrap">
          {numbered(buttons).map(({ index, item: pressed }) => (
            <PushButton key={index} index={index} pressed={pressed} act={act} />
          ))}
        </div>
      </div>
    </section>
  );
}
