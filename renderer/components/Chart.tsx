import 'uplot/dist/uPlot.min.css';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import UPlot from 'uplot';
import { usePreferences } from '../app/preferences.ts';

const COLOURS = ['--accent', '--good', '--warn', '--bad', '--text-muted'];

interface ChartProps {
  label: string;
  height: number;
  /** Seconds: since 1970 if `isClock`, and else a plain count. */
  times: number[];
  isClock?: boolean;
  series: { label: string; values: (number | null)[] }[];
  /** Each value holds until the next. */
  stepped?: boolean;
  range?: [min: number, max: number];
  format?(value: number): string;
}

/** A canvas knows no tokens, so each is resolved as it is drawn. */
function colourOf(host: HTMLElement, token: string): string {
  host.style.outlineColor = `var(${token})`;
  return getComputedStyle(host).outlineColor;
}

/** Values over time, with a legend that reads them under the pointer. */
export function Chart({
  label,
  height,
  times,
  isClock = false,
  series,
  stepped,
  range,
  format = String,
}: ChartProps): ReactNode {
  const host = useRef<HTMLElement>(null);
  const plot = useRef<UPlot>(null);
  const data = (): UPlot.AlignedData => [times, ...series.map(({ values }) => values)];
  const create = useEffectEvent((element: HTMLElement): UPlot => {
    const colour = (token: string) => (): string => colourOf(element, token);
    const lines = { stroke: colour('--border'), width: 1 };
    const axis = { stroke: colour('--text-muted'), grid: lines, ticks: lines, font: '11px system-ui' };
    const seconds = (value: number | null): string => (value === null ? '' : `${Number(value.toFixed(3))} s`);
    const options: UPlot.Options = {
      width: element.clientWidth,
      height,
      scales: { x: { time: isClock }, y: range ? { range } : {} },
      cursor: { drag: { x: false }, y: false },
      axes: [
        { ...axis, ...(!isClock && { values: (_, ticks) => ticks.map(seconds) }) },
        {
          ...axis,
          ...(range && { splits: [0, 1, 2, 3, 4].map((part) => range[0] + (part * (range[1] - range[0])) / 4) }),
          size: 64,
          values: (_, ticks) => ticks.map((tick) => format(tick)),
        },
      ],
      series: [
        isClock ? {} : { label: 'Device time', value: (_, value) => seconds(value) },
        ...series.map(
          (each, index): UPlot.Series => ({
            label: each.label,
            stroke: colour(COLOURS[index % COLOURS.length] as string),
            width: 1.5,
            spanGaps: true,
            points: { show: false },
            value: (_, value) => (value === null ? '' : format(value)),
            ...(stepped && { paths: UPlot.paths.stepped?.({ align: 1 }) as UPlot.Series.PathBuilder }),
          }),
        ),
      ],
    };
    return new UPlot(options, data(), element);
  });
  const shape = JSON.stringify([series.map((each) => each.label), range, usePreferences(({ theme }) => theme)]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a plot's series and colours are fixed when it is made
  useEffect(() => {
    const element = host.current as HTMLElement;
    const made = create(element);
    const resizing = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height }));
    plot.current = made;
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [shape, height]);
  useEffect(() => plot.current?.setData(data()));
  return <figure ref={host} className="chart" aria-label={label} />;
}
