import { type MessageFormat, printedPlace } from './trace-format.ts';

/** Before Rust 1.73 the message came first, in quotes. Since then it is on the next line. */
const PANIC = /(?:thread '[^']*'(?: \(\d+\))? )?panicked at (?:'(.*)', )?(\S+?\.rs):(\d+):(\d+)(?::\s*(.*))?$/;

export const RUST_PANIC: MessageFormat = {
  keywords: /panicked at/,
  defaultException: 'panic',
  read(line) {
    const match = line.includes('panicked at') ? PANIC.exec(line) : null;
    if (!match) return null;
    const [, before, file, row, column, after] = match;
    return { text: before ?? (after || null), place: printedPlace(file, row, column), index: match.index };
  },
};
