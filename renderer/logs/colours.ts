/** A line's colour codes as styles. Only colour and weight are obeyed: a device cannot hide its text, or make it blink. */
import { COLOUR_CODE, stripEscapes } from '../../shared/text.ts';

export interface TextStyle {
  color?: string | undefined;
  backgroundColor?: string | undefined;
  fontWeight?: 'bold' | undefined;
}

export interface Run {
  text: string;
  pen: TextStyle;
  isFound: boolean;
}

function paletteColour(index: number): string {
  if (index < 16) return `var(--ansi-${index % 8})`;
  const cube = [36, 6, 1]
    .map((place) => Math.floor((index - 16) / place) % 6)
    .map((step) => (step ? 55 + 40 * step : 0));
  return trueColour(index < 232 ? cube : Array(3).fill(8 + 10 * (index - 232)));
}

/** Mixed with the text's own colour, so that none vanishes into either theme's background. */
function trueColour([red = 0, green = 0, blue = 0]: number[]): string {
  return `color-mix(in srgb, rgb(${red} ${green} ${blue}) 65%, var(--text))`;
}

function penAfter(before: TextStyle, codes: number[]): TextStyle {
  let pen = { ...before };
  const paint = (isBackground: boolean, colour: string | undefined): void => {
    if (isBackground) pen.backgroundColor = colour && `color-mix(in srgb, ${colour} 22%, transparent)`;
    else pen.color = colour;
  };
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    const tens = Math.floor(code / 10);
    const digit = code % 10;
    if (code === 0) pen = {};
    else if (code === 1 || code === 22) pen.fontWeight = code === 1 ? 'bold' : undefined;
    else if (code === 38 || code === 48)
      paint(tens === 4, codes.shift() === 5 ? paletteColour(codes.shift() ?? 0) : trueColour(codes.splice(0, 3)));
    else if ([3, 4, 9, 10].includes(tens)) paint(tens % 2 === 0, digit < 8 ? paletteColour(digit) : undefined);
  }
  return pen;
}

/** `found` are ranges of the text without its escape sequences, in order. */
export function runsOf(line: string, found: readonly [number, number][] = []): Run[] {
  const runs: Run[] = [];
  let pen: TextStyle = {};
  let start = 0;
  line.split(COLOUR_CODE).forEach((part, index) => {
    if (index % 2) {
      pen = penAfter(pen, part.slice(2, -1).split(';').map(Number));
      return;
    }
    const text = stripEscapes(part);
    const end = start + text.length;
    const cuts = [start, ...found.flat().filter((at) => at > start && at < end), end];
    cuts.slice(1).forEach((to, piece) => {
      const from = cuts[piece] as number;
      const isFound = found.some(([first, last]) => first <= from && from < last);
      if (to > from) runs.push({ text: text.slice(from - start, to - start), pen, isFound });
    });
    start = end;
  });
  return runs;
}
