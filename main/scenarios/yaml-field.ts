import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from 'yaml';
import { DockError, faultAt } from '../../shared/errors.ts';
import type { TextFile } from '../../shared/schemas.ts';
import { stripEscapes } from '../../shared/text.ts';
import { howToName } from '../../shared/text-reading.ts';
import { parseDuration } from '../../shared/units.ts';

interface Source {
  name: string;
  lines: LineCounter;
  document: ReturnType<typeof parseDocument>;
}

/** Text that was copied from a web page has no-break spaces here, which YAML does not count as spaces. */
const INDENT_AND_KEY = /^[ \u00a0-]*(?:[\w-]+:[ \u00a0]+)?/gm;

/** U+FFFD is what a wrong encoding leaves of a character. With it, `no-log` would pass whatever the device printed. */
function refuseLostCharacters({ name, lines, document }: Source, text: string): void {
  visit(document, {
    Scalar(_, { range }) {
      const at = range ? text.slice(range[0], range[1]).indexOf('\ufffd') : -1;
      if (!range || at < 0) return;
      throw faultAt(
        name,
        lines.linePos(range[0] + at).line,
        'A character here was lost to a wrong encoding, and is now \ufffd.',
        `Save the file as UTF-8, or ${howToName('NAME')}. If \ufffd is meant, write "\\uFFFD" in double quotes.`,
      );
    },
  });
}

/** A value in a YAML file, which knows its line. A scalar is read as it was written: `010` and `on` stay text. */
export class Field {
  readonly line: number;
  private readonly node: unknown;

  private constructor(
    private readonly source: Source,
    node: unknown,
    offset: number,
  ) {
    this.line = Math.max(1, source.lines.linePos(offset).line);
    this.node = isAlias(node) ? node.resolve(source.document) : node;
  }

  static root({ name, text }: TextFile): Field {
    const lines = new LineCounter();
    const plain = stripEscapes(text).replace(/\r\n?/g, '\n');
    const source = plain.replace(INDENT_AND_KEY, (start) => start.replaceAll('\u00a0', ' '));
    const document = parseDocument(source, { lineCounter: lines, prettyErrors: false });
    const [error] = document.errors;
    if (!error) {
      if (source.includes('\ufffd')) refuseLostCharacters({ name, lines, document }, source);
      return new Field({ name, lines, document }, document.contents, document.contents?.range[0] ?? 0);
    }
    const hint = 'Indent with spaces, and quote text that holds a colon or a #.';
    throw faultAt(name, lines.linePos(error.pos[0]).line, `It is not valid YAML: ${error.message}.`, hint);
  }

  get isMapping(): boolean {
    return isMap(this.node);
  }

  fault(problem: string, hint: string): DockError {
    return faultAt(this.source.name, this.line, problem, hint);
  }

  /** Gives this field's place to an error that has none. */
  blame<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof DockError && error.code !== 'malformed-file'
        ? this.fault(error.message, error.hint)
        : error;
    }
  }

  text(): string {
    const { node } = this;
    if (isScalar(node)) return node.source ?? '';
    if (!node) return '';
    throw this.fault('A single value belongs here, not a list or a mapping.', 'If it is text, put it in quotes.');
  }

  /** With YAML's own types. */
  json(): string {
    try {
      return JSON.stringify((this.node as Node).toJS(this.source.document));
    } catch {
      throw this.fault('This value holds itself, or too many aliases.', 'Write it out.');
    }
  }

  integer(max: number = Number.MAX_SAFE_INTEGER): number {
    const text = this.text();
    if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= max) return Number(text);
    throw this.fault(`"${text}" is not a whole number up to ${max}.`, 'Correct it.');
  }

  duration(text: string = this.text()): number {
    const ms = parseDuration(text);
    if (ms === null)
      throw this.fault(`"${text}" is not a duration.`, 'Give a number and a unit, as in 500ms, 10s or 1h30m.');
    return ms;
  }

  oneOf<Choice extends string>(choices: readonly Choice[], text: string = this.text()): Choice {
    const choice = choices.find((each) => each.toLowerCase() === text.trim().toLowerCase().replaceAll('_', '-'));
    if (choice === undefined) throw this.fault(`"${text}" is not known here.`, `Choose from ${choices.join(', ')}.`);
    return choice;
  }

  /** One value counts as a list of one. */
  items(): Field[] {
    if (!isSeq(this.node)) return this.isMapping || this.text() ? [this] : [];
    return this.node.items.map((item) => this.child(item, item));
  }

  /** A value's line is that of its key. */
  entries(): [key: string, Field][] {
    if (!isMap(this.node))
      throw this.fault('A mapping belongs here.', 'Write it as key: value, with a space after the colon.');
    return this.node.items.map(({ key, value }) => [this.child(key, key).text(), this.child(value, key)]);
  }

  fields<Key extends string>(keys: readonly Key[]): Partial<Record<Key, Field>> {
    const entries = this.entries().map(([key, field]): [Key, Field] => [field.oneOf(keys, key), field]);
    const second = entries.find(([key], index) => entries.findIndex(([other]) => other === key) < index);
    if (second) throw second[1].fault(`${second[0]} is given twice.`, 'Remove one.');
    return Object.fromEntries(entries) as Partial<Record<Key, Field>>;
  }

  private child(node: unknown, at: unknown): Field {
    return new Field(this.source, node, (at as Node | null)?.range?.[0] ?? 0);
  }
}
