import { type MessageFormat, printedPlace } from './trace-format.ts';

/** From a JavaScript host, and from the WASI shim. */
const ABORT = /\b(?:Error|abort): (?:abort: )?(.*?) ?(?:in|at) (\S+\.ts)[:(](\d+):(\d+)\)?$/;

export const ASSEMBLYSCRIPT: MessageFormat = {
  keywords: /\.ts[:(]/,
  defaultException: 'abort',
  read(line) {
    const match = line.includes('.ts') ? ABORT.exec(line) : null;
    if (!match) return null;
    const [, text = '', file, row, column] = match;
    return { text, place: printedPlace(file, row, column), index: match.index };
  },
};
