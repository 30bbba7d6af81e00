import { messageOf } from '../../../../shared/errors.ts';
import { encodeContainer } from '../../../protocols/wamr/container.ts';
import { Action, type Request } from '../../../protocols/wamr/packets.ts';
import { Status } from '../../../protocols/wamr/status.ts';
import { WasmModule } from '../../../wasm/module.ts';
import type { Board, BootPlatform } from '../../board/board.ts';
import { hostLink } from '../wamr/host-link.ts';
import { queryValue } from '../wamr/install-request.ts';
import { Router } from '../wamr/router.ts';
import { SimulatedBuses } from './hardware.ts';
import { Mock } from './mock.ts';
import { Program } from './program.ts';
import { Traffic } from './traffic.ts';

const FLASH_NAME = 'program';

/** The one program of an embedded-wasm device, and what a reset does to it. */
class ProgramSlot {
  program: Program | null = null;
  private bytes: Uint8Array | null = null;
  /** What waits for the running program to unwind. Null while none is running. */
  private waiting: (() => void)[] | null = null;
  private readonly engine: Mock | SimulatedBuses;
  private readonly traffic: Traffic;

  constructor(private readonly board: Board) {
    const { mock } = board.settings;
    this.engine = mock ? new Mock(mock, board.panel) : new SimulatedBuses(board);
    this.traffic = new Traffic(board, this.engine instanceof SimulatedBuses ? this.engine.partNames : []);
    board.panel.mount('power', {
      state: () => ({ exitCode: this.program?.status === 'exited' ? this.program.exitCode : null }),
      actions: { reset: () => this.restart() },
    });
  }

  /** Throws if it does not load, and then changes nothing. */
  start(name: string, bytes: Uint8Array, beforeRunning: () => void = () => {}): void {
    const { board, engine, traffic } = this;
    const program = new Program(board, name, new WasmModule(bytes), { engine, traffic });
    board.announce({ applet: name, bytes });
    beforeRunning();
    this.stop(() => {
      this.program = program;
      this.bytes = bytes;
      this.waiting = [];
      engine.reset();
      board.recording.begin(engine instanceof SimulatedBuses ? engine.stored : []);
      board.scheduler.post(() => program.run(() => this.ended()));
    });
  }

  remove(then: () => void): void {
    this.stop(() => {
      this.program = null;
      this.bytes = null;
      then();
    });
  }

  private restart(): void {
    if (this.program && this.bytes) this.start(this.program.guest.name, this.bytes);
  }

  private stop(then: () => void): void {
    this.program?.kill();
    if (this.waiting) this.waiting.push(() => this.stop(then));
    else then();
  }

  private ended(): void {
    const { waiting, engine, board } = this;
    const unused = engine instanceof Mock ? engine.finish() : null;
    if (unused) board.console.routine(unused);
    this.waiting = null;
    for (const next of waiting ?? []) next();
  }
}

function serve(request: Request, slot: ProgramSlot, router: Router, { flash }: Board): void {
  const { action, url, payload } = request;
  const { program } = slot;
  const name = queryValue(url, 'name');
  if (action === Action.PUT && name) {
    slot.start(name, payload, () => flash?.save(FLASH_NAME, name, payload));
    router.acknowledge(request, Status.created);
  } else if (name !== undefined && name !== program?.guest.name) {
    throw new Error('no app found.');
  } else if (action === Action.DELETE) {
    flash?.erase(FLASH_NAME);
    slot.remove(() => router.acknowledge(request, Status.deleted));
  } else {
    const isListing = name === undefined;
    const suffix = isListing ? '1' : '';
    const nameKey = isListing ? 'applet1' : 'name';
    const facts = { [nameKey]: program?.guest.name, [`status${suffix}`]: program?.status };
    const attributes = [
      { key: 'num', type: 'int32' as const, value: program ? 1 : 0 },
      { key: `heap${suffix}`, type: 'int32' as const, value: 0 },
      ...Object.entries(facts).map(([key, value = '']) => ({ key, type: 'string' as const, value })),
    ];
    router.acknowledge(request, Status.content, encodeContainer({ tag: 'Applets Info', attributes }));
  }
}

/** A device that runs one WASI program. It is managed as a WAMR one is, except that an install replaces. */
export const bootEmbeddedWasm: BootPlatform = (board) => {
  const slot = new ProgramSlot(board);
  const router = new Router(board);
  router.serve('/applet', (request) => {
    try {
      serve(request, slot, router, board);
    } catch (error) {
      router.refuse(request, `Managing the program failed: ${messageOf(error)}`);
    }
  });
  for (const { settings: name, bytes } of board.flash?.applets() ?? []) {
    board.scheduler.input(() => {
      try {
        slot.start(name, bytes);
      } catch (error) {
        board.console.line(`${name} did not start: ${messageOf(error)}`);
      }
    });
  }
  return { connect: hostLink(board, (request) => router.route(request)) };
};
