/** Resolves a valid function's branches, by following the height of its operand stack. No SIMD, threads or exceptions. */
import { type Instruction, instructionsOf, Opcode } from './instructions.ts';
import { type Arity, arityOf, type FunctionBody, type WasmModule } from './module.ts';
import { Reader } from './reader.ts';

/** There is one for each `if`, `else`, `br` and `br_if`, and for each label of a `br_table`, that can be reached. */
export interface Branch {
  /** In bytes, from just past the instruction to its target. */
  distance: number;
  /** From this branch to the first one at or after its target. */
  entryDistance: number;
  /** How many values it carries, and how many beneath them it drops. */
  values: number;
  dropped: number;
}

/** A place in the code. */
interface Point {
  offset: number;
  entry: number;
  height: number;
}

interface Block extends Arity {
  /** The stack's height under its parameters. */
  base: number;
  reachable: boolean;
  /** Only a loop's target is known when it opens. Branches to any other block wait for its end. */
  loopStart: Point | null;
  waiting: Point[];
  /** An `if` that has not yet met its `else`. */
  condition: Point | null;
}

const Control = {
  block: 0x02,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
} as const;
const MISC = 0xfc0000;
const EMPTY_BLOCK_TYPE = -0x40;

/** What the plain instructions take and leave, by ranges of opcodes. Any other takes one value and leaves one. */
const EFFECTS: [first: number, last: number, taken: number, left: number][] = [
  [0x01, 0x01, 0, 0],
  [0x1a, 0x1a, 1, 0],
  [0x1b, 0x1c, 3, 1],
  [0x20, 0x20, 0, 1],
  [0x21, 0x21, 1, 0],
  [0x23, 0x23, 0, 1],
  [0x24, 0x24, 1, 0],
  [0x26, 0x26, 2, 0],
  [0x36, 0x3e, 2, 0],
  [0x3f, 0x3f, 0, 1],
  [0x41, 0x44, 0, 1],
  [0x46, 0x4f, 2, 1],
  [0x51, 0x66, 2, 1],
  [0x6a, 0x78, 2, 1],
  [0x7c, 0x8a, 2, 1],
  [0x92, 0x98, 2, 1],
  [0xa0, 0xa6, 2, 1],
  [0xd0, 0xd0, 0, 1],
  [0xd2, 0xd2, 0, 1],
  ...[8, 10, 11, 12, 14, 17].map((code): [number, number, number, number] => [MISC + code, MISC + code, 3, 0]),
  [MISC + 9, MISC + 9, 0, 0],
  [MISC + 13, MISC + 13, 0, 0],
  [MISC + 15, MISC + 15, 2, 1],
  [MISC + 16, MISC + 16, 0, 1],
];

class Walker {
  readonly branches: Branch[] = [];
  private readonly blocks: Block[] = [];
  private height = 0;

  constructor(
    private readonly module: WasmModule,
    results: number,
  ) {
    this.open({ parameters: 0, results });
  }

  step({ opcode, start, end }: Instruction): void {
    const immediates = new Reader(this.module.bytes, start + 1, end);
    switch (opcode) {
      case Control.block:
        this.open(this.blockType(immediates));
        break;
      case Opcode.loop:
        this.open(this.blockType(immediates)).loopStart = this.point(start);
        break;
      case Control.if: {
        this.change(1, 0);
        const condition = this.source(end);
        this.open(this.blockType(immediates)).condition = condition;
        break;
      }
      case Control.else:
        this.enterElse(end);
        break;
      case Control.end:
        this.close(start, end);
        break;
      case Control.brIf: {
        this.change(1, 0);
        const carried = this.branchTo(immediates.uleb(), end);
        this.change(carried, carried);
        break;
      }
      case Control.brTable: {
        this.change(1, 0);
        const labels = immediates.vector(() => immediates.uleb());
        for (const label of [immediates.uleb(), ...labels]) this.branchTo(label, end);
        this.leave();
        break;
      }
      case Control.br:
        this.branchTo(immediates.uleb(), end);
        this.leave();
        break;
      case Control.return:
      case Opcode.unreachable:
        this.leave();
        break;
      default:
        this.change(...this.effectOf(opcode, immediates));
    }
  }

  private get top(): Block {
    return this.blocks.at(-1) as Block;
  }

  private effectOf(opcode: number, immediates: Reader): [taken: number, left: number] {
    if (opcode === Opcode.call || opcode === Opcode.callIndirect) {
      const index = immediates.uleb();
      const { parameters, results } = arityOf(
        opcode === Opcode.call ? this.module.functionType(index) : this.module.types()[index],
      );
      // An indirect call also takes the function's index in the table.
      const taken = opcode === Opcode.callIndirect ? parameters + 1 : parameters;
      return [taken, results];
    }
    const effect = EFFECTS.find(([first, last]) => first <= opcode && opcode <= last);
    if (!effect) return [1, 1];
    const [, , taken, left] = effect;
    return [taken, left];
  }

  private blockType(immediates: Reader): Arity {
    const type = immediates.sleb();
    return type >= 0
      ? arityOf(this.module.types()[type])
      : { parameters: 0, results: type === EMPTY_BLOCK_TYPE ? 0 : 1 };
  }

  /** Dead code may take values that are not there. */
  private change(taken: number, left: number): void {
    this.height = Math.max(this.height - taken, this.blocks.at(-1)?.base ?? 0) + left;
  }

  /** A block that is opened in dead code counts as reachable again. */
  private open(arity: Arity): Block {
    this.change(arity.parameters, 0);
    this.blocks.push({ ...arity, base: this.height, reachable: true, loopStart: null, waiting: [], condition: null });
    this.height += arity.parameters;
    return this.top;
  }

  private leave(): void {
    this.top.reachable = false;
    this.height = this.top.base;
  }

  private enterElse(offset: number): void {
    const block = this.top;
    this.branchTo(0, offset);
    block.reachable = true;
    this.height = block.base + block.parameters;
    if (block.condition) this.resolve(block.condition, this.point(offset), block.parameters);
    block.condition = null;
  }

  private close(start: number, end: number): void {
    const { base, results, waiting, condition } = this.blocks.pop() as Block;
    this.height = base + results;
    for (const source of waiting) this.resolve(source, this.point(end), results);
    if (condition) this.resolve(condition, this.point(start), results);
  }

  /** Returns how many values the branch carries. */
  private branchTo(depth: number, offset: number): number {
    const { loopStart, waiting, parameters, results } = this.blocks.at(-1 - depth) as Block;
    const source = this.source(offset);
    if (source && loopStart) this.resolve(source, loopStart, parameters);
    else if (source) waiting.push(source);
    return loopStart ? parameters : results;
  }

  private point(offset: number): Point {
    return { offset, entry: this.branches.length, height: this.height };
  }

  /** Reserves the next entry, unless the code is dead. */
  private source(offset: number): Point | null {
    if (!this.top.reachable) return null;
    const point = this.point(offset);
    this.branches.length++;
    return point;
  }

  private resolve(source: Point, target: Point, values: number): void {
    const distance = target.offset - source.offset;
    const entryDistance = target.entry - source.entry;
    this.branches[source.entry] = { distance, entryDistance, values, dropped: source.height - target.height };
  }
}

/** In code order; a `br_table`'s default comes before its other labels. */
export function branchesOf(module: WasmModule, functionIndex: number): Branch[] {
  const walker = new Walker(module, arityOf(module.functionType(functionIndex)).results);
  for (const instruction of instructionsOf(module.bytes, module.body(functionIndex) as FunctionBody))
    walker.step(instruction);
  return walker.branches;
}
