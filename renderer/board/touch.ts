import { type DOMAttributes, type PointerEvent, useRef } from 'react';
import type { PanelProps } from './panel.ts';

/** Props that make an element the touch panel of a display of that size, however it is scaled. */
export function useTouch(
  { width, height }: { width: number; height: number },
  act: PanelProps['act'],
): DOMAttributes<Element> {
  const last = useRef({ x: 0, y: 0, down: false });
  const report = ({ currentTarget, clientX, clientY }: PointerEvent, down: boolean): void => {
    const box = currentTarget.getBoundingClientRect();
    const within = (share: number, size: number): number => Math.max(0, Math.min(size - 1, Math.floor(share * size)));
    const touch = {
      x: within((clientX - box.left) / box.width, width),
      y: within((clientY - box.top) / box.height, height),
      down,
    };
    if (JSON.stringify(touch) !== JSON.stringify(last.current)) act({ type: 'pointer', ...touch });
    last.current = touch;
  };
  return {
    onPointerDown(event) {
      event.currentTarget.setPointerCapture(event.pointerId);
      report(event, true);
    },
    onPointerMove: (event) => last.current.down && report(event, true),
    onLostPointerCapture() {
      last.current = { ...last.current, down: false };
      act({ type: 'pointer', ...last.current });
    },
  };
}
