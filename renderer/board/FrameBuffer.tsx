import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import type { BoardState } from '../../shared/model/board.ts';
import { api } from '../api/api.ts';
import type { PanelProps } from './panel.ts';
import { useTouch } from './touch.ts';

const ARROWS: Record<string, [dx: number, dy: number]> = {
  ArrowLeft: [-8, 0],
  ArrowRight: [8, 0],
  ArrowUp: [0, -8],
  ArrowDown: [0, 8],
};

interface CanvasProps extends Pick<PanelProps, 'act'> {
  device: string;
  screen: NonNullable<BoardState['screen']>;
}

function Canvas({ device, screen, act }: CanvasProps): ReactNode {
  const { width, height, frame } = screen;
  const canvas = useRef<HTMLCanvasElement>(null);
  // One frame is fetched at a time, so a fast applet costs frames and not memory.
  const [drawn, setDrawn] = useState<number | 'fetching' | null>(null);
  const [finger, setFinger] = useState({ x: width >> 1, y: height >> 1 });
  useEffect(() => {
    if (drawn === frame || drawn === 'fetching') return;
    setDrawn('fetching');
    api('board.pixels', { device })
      .then(({ rgba, width: stride }) =>
        canvas.current?.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(rgba), stride), 0, 0),
      )
      // Why the device is away shows above.
      .catch(() => {})
      .finally(() => setDrawn(frame));
  }, [device, frame, drawn]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const [dx, dy] = ARROWS[event.key] ?? [];
    if (dx !== undefined && dy !== undefined)
      setFinger(({ x, y }) => ({
        x: Math.max(0, Math.min(width - 1, x + dx)),
        y: Math.max(0, Math.min(height - 1, y + dy)),
      }));
    else if (event.key === ' ' || event.key === 'Enter')
      for (const down of [true, false]) act({ type: 'pointer', ...finger, down });
    else return;
    event.preventDefault();
  };
  return (
    <div className="display frame-buffer">
      <canvas
        ref={canvas}
        width={width}
        height={height}
        tabIndex={0}
        aria-label="Touch screen. The arrow keys move a finger, and Enter taps."
        onKeyDown={onKeyDown}
        {...useTouch(screen, act)}
      />
      <span className="finger" style={{ left: `${(100 * finger.x) / width}%`, top: `${(100 * finger.y) / height}%` }} />
    </div>
  );
}

export function FrameBuffer({ device, state: { screen }, act }: PanelProps & { device: string }): ReactNode {
  if (!screen) return null;
  return (
    <section className="stack" aria-label="Frame buffer">
      <h2 className="section-title">{`Frame buffer, ${screen.width} × ${screen.height}`}</h2>
      <Canvas device={device} screen={screen} act={act} />
    </section>
  );
}
