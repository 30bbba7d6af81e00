import { concatBytes, toHex } from '../../../../shared/bytes.ts';
import type { BoardState } from '../../../../shared/model/board.ts';
import { check } from '../../../protocols/wasefire/errors.ts';
import type { StoredEntries } from '../../board/recording.ts';

export const MAX_VALUE_BYTES = 1023;
const MAX_TRANSACTION_KEYS = 31;

/** Null removes the key. */
type Update = [key: number, value: Uint8Array | null];

function wordsFor(value: Uint8Array): number {
  return 1 + Math.ceil(value.length / 4);
}

/** The key-value store, with the real one's capacity. Flash wear is not simulated. */
export class Store {
  private readonly entries: Map<number, Uint8Array>;

  constructor(
    readonly maxKey: number,
    private readonly capacityWords: number,
    saved: StoredEntries,
    private readonly onChange: () => void,
  ) {
    this.entries = new Map(saved.map(({ key, hex }) => [key, Buffer.from(hex, 'hex')]));
  }

  keys(): number[] {
    return [...this.entries.keys()];
  }

  find(key: number): Uint8Array | undefined {
    return this.entries.get(key);
  }

  /**
   * Atomic. An old value takes its room until the new one is written, and several changes take a marker word too. See
   * `transaction_capacity` in
   * https://github.com/google/wasefire/blob/9baa260c/crates/store/src/format.rs
   */
  update(...updates: Update[]): void {
    const fits = ([key, value]: Update): boolean => key <= this.maxKey && (value?.length ?? 0) <= MAX_VALUE_BYTES;
    check(updates.length <= MAX_TRANSACTION_KEYS && updates.every(fits), 'User:InvalidArgument');
    const overhead = updates.length > 1 ? 1 : 0;
    const needed = updates.reduce((words, [, value]) => words + (value ? wordsFor(value) : overhead), overhead);
    check(this.usedWords + needed <= this.capacityWords, 'World:NotEnough');
    for (const [key, value] of updates) {
      this.entries.delete(key);
      if (value) this.entries.set(key, Uint8Array.from(value));
    }
    this.onChange();
  }

  clear(minKey: number): void {
    check(minKey <= this.maxKey, 'User:InvalidArgument');
    for (const key of this.keys()) if (key >= minKey) this.entries.delete(key);
    this.onChange();
  }

  /** A long value is split over consecutive keys, from the first. */
  findFragments(keys: readonly number[]): Uint8Array | undefined {
    const fragments = keys.flatMap((key) => this.find(key) ?? []);
    check(
      keys.slice(0, fragments.length).every((key) => this.entries.has(key)),
      'World:InvalidState',
    );
    return fragments.length > 0 ? concatBytes(fragments) : undefined;
  }

  /** An empty value removes them. */
  writeFragments(keys: readonly number[], value: Uint8Array): void {
    this.findFragments(keys);
    check(value.length <= keys.length * MAX_VALUE_BYTES, 'User:InvalidArgument');
    const updates = keys.flatMap((key, index): Update[] => {
      const old = this.find(key);
      const fragment = value.subarray(index * MAX_VALUE_BYTES, (index + 1) * MAX_VALUE_BYTES);
      if (fragment.length === 0) return old ? [[key, null]] : [];
      return old && Buffer.compare(old, fragment) === 0 ? [] : [[key, fragment]];
    });
    this.update(...updates);
  }

  state(): NonNullable<BoardState['store']> {
    const entries = [...this.entries].sort(([a], [b]) => a - b).map(([key, value]) => ({ key, hex: toHex(value) }));
    return { usedWords: this.usedWords, capacityWords: this.capacityWords, entries };
  }

  private get usedWords(): number {
    let words = 0;
    for (const value of this.entries.values()) words += wordsFor(value);
    return words;
  }
}
