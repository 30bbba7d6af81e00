import type { ReactNode } from 'react';
import { everyWidget, WIDGET_SCREEN, type Widget } from '../../shared/model/board.ts';
import { printable } from '../../shared/text.ts';
import type { PanelProps } from './panel.ts';
import { useTouch } from './touch.ts';

interface WidgetProps extends Pick<PanelProps, 'act'> {
  widget: Widget;
  within: { x: number; y: number };
}

function WidgetView({ widget, within, act }: WidgetProps): ReactNode {
  const { id, kind, x, y, width, height, text, pressed, checked, inactive, children } = widget;
  const look = {
    className: `widget widget-${kind}`,
    style: { left: x - within.x, top: y - within.y, width, height },
    'data-pressed': pressed,
    'data-checked': checked,
    'data-inactive': inactive,
  };
  const content = (
    <>
      {printable(text)}
      {children.map((child) => (
        <WidgetView key={child.id} widget={child} within={widget} act={act} />
      ))}
    </>
  );
  if (kind === 'label' || kind === 'list') return <div {...look}>{content}</div>;
  const name = everyWidget([widget])
    .map((each) => each.text)
    .join(' ')
    .trim();
  // The pointer goes to the display as a whole, so a click here is the keyboard's.
  return (
    <button
      type="button"
      {...look}
      aria-label={printable(name) || `Widget ${id}`}
      aria-pressed={kind === 'checkbox' || checked ? checked : undefined}
      onClick={({ detail }) => detail === 0 && act({ type: 'click', text: `#${id}` })}
    >
      {content}
    </button>
  );
}

export function WidgetDisplay({ state: { widgets, screen }, act }: PanelProps): ReactNode {
  const touch = useTouch(WIDGET_SCREEN, act);
  if (!widgets || (screen && widgets.length === 0)) return null;
  return (
    <section className="stack" aria-label="Display">
      <h2 className="section-title">Display</h2>
      {widgets.length === 0 ? (
        <p className="card response muted">No applet has drawn a widget. The thermostat example does.</p>
      ) : (
        <div className="display widgets" style={WIDGET_SCREEN} {...touch}>
          {widgets.map((widget) => (
            <WidgetView key={widget.id} widget={widget} within={{ x: 0, y: 0 }} act={act} />
          ))}
        </div>
      )}
    </section>
  );
}
