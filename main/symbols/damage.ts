import { FormatError } from '../wasm/reader.ts';

/** One broken section fails in as many ways as it is asked. */
const MAX_NOTES = 5;

/** One that is left over would give wrong lines with every other check passed. */
export const STALE_DEBUG_FILE = 'its separate debug file is from another build, and was not used';

/** What was found wrong with a symbol file. A damaged part is noted, and the others are still read. */
export class Damage {
  readonly notes = new Set<string>();

  note(problem: string): void {
    if (this.notes.size < MAX_NOTES) this.notes.add(problem);
  }

  /** Null if the reading meets damage. */
  salvage<T>(read: () => T): T | null {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.note(error.message);
      return null;
    }
  }
}
