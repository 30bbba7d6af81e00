/** Whether a module suits a Wasefire device. A device reports success for one that cannot start, or panics at every boot. */

import { type Finding, finding } from '../../../shared/model/applets.ts';
import { type ApiGroup, BOARD_NAMES, type BoardName } from '../../../shared/model/wasefire.ts';
import { formatBytes } from '../../../shared/units.ts';
import type { WasmModule } from '../../wasm/module.ts';
import { PAGE_BYTES } from '../../wasm/module.ts';
import { EXPORT_USERS, EXPORTS, type ExportName, IMPORTS } from './abi.ts';
import { appletCapacity, BOARDS, STOCK_MEMORY_BYTES } from './boards.ts';
import { earlyCallFindings } from './early-calls.ts';
import { loadObstacles } from './loading.ts';

export interface Judging {
  /** Null if it is not known, as the protocol does not tell. */
  board: BoardName | null;
  memoryBytes?: number | undefined;
  /** With its side table. */
  sentSize: number;
  /** As in `blink at src/lib.rs:12:5`. */
  locate(functionIndex: number, offset: number): string;
}

function* exportFindings(module: WasmModule): Generator<Finding> {
  const imported = new Set(module.importedFunctions().map(({ name }) => name));
  for (const [name, expected] of Object.entries(EXPORTS) as [ExportName, string][]) {
    const actual = module.exportType(name);
    if (actual === expected) continue;
    const problem = actual ? `${name} is ${actual}, but must be ${expected}` : `It does not export ${name}`;
    const code = actual ? 'export-signature' : 'missing-export';
    const hint = `Export ${name} as ${expected}.`;
    const users = EXPORT_USERS[name]?.filter((user) => imported.has(user));
    if (!users) yield finding('blocker', code, `${problem}. The device would panic, and again at every boot.`, hint);
    else if (users.length > 0)
      yield finding('warning', code, `${problem}. The device panics if ${users.join(' or ')} comes to need it.`, hint);
  }
}

function* importFindings(module: WasmModule, board: BoardName | null): Generator<Finding> {
  const names = module
    .importedFunctions()
    .flatMap((entry) => (entry.module === 'env' && entry.type.endsWith('-> i32') ? [entry.name] : []));
  const unknown = names.filter((name) => !IMPORTS.has(name));
  if (unknown.length > 0) {
    const message = `Wasefire has no ${unknown.join(', ')}. An unknown import links, and returns World:NotImplemented.`;
    yield finding('warning', 'unknown-import', message, 'Check the link names, which are case sensitive.');
  }
  const lackedBy = (name: BoardName): ApiGroup[] =>
    BOARDS[name].lacks.filter((group) => names.some((each) => IMPORTS.get(each)?.group === group));
  const gaps = (board ? [board] : BOARD_NAMES).flatMap((name) =>
    lackedBy(name).length > 0 ? [`${name} lacks ${lackedBy(name).join(', ')}`] : [],
  );
  if (gaps.length === 0) return;
  const message = `It uses APIs that ${board ? 'this board does' : 'some boards do'} not have: ${gaps.join('; ')}. Such calls return World:NotImplemented.`;
  yield board
    ? finding('warning', 'board-lacks-import', message, 'Check that the applet copes with that.')
    : finding(
        'warning',
        'unknown-board',
        message,
        'A device does not tell which board it is. Name yours with --board.',
      );
}

function* sizeFindings(
  module: WasmModule,
  { board, sentSize, memoryBytes = STOCK_MEMORY_BYTES }: Judging,
): Generator<Finding> {
  const tooSmall = (board ? [board] : BOARD_NAMES).filter((name) => sentSize > appletCapacity(BOARDS[name]));
  if (tooSmall.length > 0) {
    const room = tooSmall.map((name) => `${name} has ${formatBytes(appletCapacity(BOARDS[name]))}`).join(' and ');
    yield finding(
      board ? 'blocker' : 'warning',
      'flash-too-small',
      `It takes ${formatBytes(sentSize)} of flash, and ${room}.`,
      'Optimise it for size.',
    );
  }
  // Zeroed data and the stack leave no trace in the data section.
  const declared = (module.memory()?.initial ?? 0) * PAGE_BYTES;
  if (declared > memoryBytes && module.dataEnd() <= memoryBytes) {
    const stackTop = module.globals().find(({ type }) => type === 'mut i32')?.value ?? 0;
    const certain = stackTop > memoryBytes && stackTop <= declared && stackTop % 16 === 0;
    const message = `It asks for ${formatBytes(declared)} of memory${certain ? `, with its stack at ${formatBytes(stackTop)}` : ''}. Touching anything past ${formatBytes(memoryBytes)} traps.`;
    yield finding(
      certain ? 'blocker' : 'warning',
      'memory-too-small',
      message,
      'Link with a small stack, as in -z stack-size=16384.',
    );
  }
}

export function judgeModule(module: WasmModule, judging: Judging): Finding[] {
  const obstacles = loadObstacles(module, judging.memoryBytes ?? STOCK_MEMORY_BYTES).map(
    ({ code, problem, hint, at }) =>
      finding(
        'blocker',
        code,
        `It ${problem}${at ? ` (in ${judging.locate(at.functionIndex, at.offset)})` : ''}.`,
        hint,
      ),
  );
  return [
    ...obstacles,
    ...exportFindings(module),
    ...earlyCallFindings(module),
    ...importFindings(module, judging.board),
    ...sizeFindings(module, judging),
  ];
}
