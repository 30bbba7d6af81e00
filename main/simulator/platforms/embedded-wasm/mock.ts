import { spacedHex, toHex } from '../../../../shared/bytes.ts';
import type { TextFile } from '../../../../shared/schemas.ts';
import { hex, plural } from '../../../../shared/units.ts';
import type { Panel } from '../../board/panel.ts';
import { Trap } from '../../scheduler/faults.ts';
import { type FieldValue, type MockOp, readMock } from '../../setup/mock-file.ts';
import type { BusCall, BusReply, Engine } from './engine.ts';

/** Fields as they are compared and shown. What a call is given is known only by its length. */
type Shown = Record<string, string>;

function showFields(fields: Record<string, FieldValue>, kind: string): Shown {
  const show = (name: string, value: FieldValue): string => {
    if (name === 'data_in') return plural((value as number[]).length, 'byte');
    if (Array.isArray(value)) return `[${spacedHex(toHex(Uint8Array.from(value)))}]`;
    return name === 'addr' ? hex(Number(value), 2) : String(value);
  };
  const compared = Object.entries(fields).filter(([name]) => kind !== 'gpio_get' || name !== 'state');
  return Object.fromEntries(compared.map(([name, value]) => [name, show(name, value)]));
}

function describe(kind: string, fields: Shown): string {
  return `${kind}(${Object.entries(fields)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ')})`;
}

/** Holds a program to the calls of a mock file, strictly in order. The first that differs traps it. */
export class Mock implements Engine {
  private readonly ops: MockOp[];
  private used = 0;
  private failure: string | null = null;

  constructor(
    private readonly file: TextFile,
    panel: Panel,
  ) {
    this.ops = readMock(file);
    panel.mount('mock', {
      state: () => ({ mock: { name: file.name, used: this.used, total: this.ops.length, failure: this.failure } }),
    });
  }

  reset(): void {
    this.used = 0;
    this.failure = null;
  }

  serve({ bus, verb, fields, sent, wanted }: BusCall): BusReply {
    const kind = `${bus}_${verb}`;
    const data = { ...(sent && { data_out: [...sent] }), ...(wanted !== undefined && { data_in: Array(wanted) }) };
    const actual = showFields({ ...fields, ...data }, kind);
    const op = this.ops[this.used];
    if (!op)
      this.fail(`${this.file.name} has ${plural(this.ops.length, 'op')}, and the program made another call.`, [
        ['made', describe(kind, actual)],
      ]);
    const expected = showFields(op.fields, op.kind);
    // Upstream compares a GPIO's deinit with i2c_deinit, so files that were written for it say that.
    // https://github.com/embedded-wasm/rt/blob/d90fc0fa0c97/src/mock/gpio.rs
    const isSameKind = op.kind === kind || (kind === 'gpio_deinit' && op.kind === 'i2c_deinit');
    const differing = isSameKind ? Object.keys(expected).filter((name) => expected[name] !== actual[name]) : ['kind'];
    if (differing.length > 0) {
      this.fail(`${this.place(op)} differs in ${differing.join(' and ')}.`, [
        ['expected', describe(op.kind, expected)],
        ['made', describe(kind, actual)],
      ]);
    }
    this.used++;
    const meaning = `op ${this.used} of the mock`;
    if (op.res < 0) return { errno: -op.res, meaning };
    const { data_in: given, state } = op.fields;
    return {
      meaning,
      value: verb === 'init' ? op.res : Number(state === 'high'),
      ...(Array.isArray(given) && { received: Uint8Array.from(given) }),
    };
  }

  /** The program has ended. Returns the report, if it has left ops unused. */
  finish(): string | null {
    const op = this.ops[this.used];
    if (!op || this.failure) return null;
    const rest = plural(this.ops.length - this.used, 'op');
    return this.note(`${this.place(op)} was never made: the program ended with ${rest} left.`, [
      ['expected', describe(op.kind, showFields(op.fields, op.kind))],
    ]);
  }

  private place({ line }: MockOp): string {
    return `${this.file.name}:${line}: Call ${this.used + 1} of ${this.ops.length}`;
  }

  private note(summary: string, rows: [string, string][]): string {
    this.failure = [summary, ...rows.map(([label, text]) => `  ${`${label}:`.padEnd(9)} ${text}`)].join('\n');
    return this.failure;
  }

  private fail(summary: string, rows: [string, string][]): never {
    this.note(summary, rows);
    throw new Trap(`mock mismatch: ${summary}`);
  }
}
