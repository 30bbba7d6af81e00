/** How the applets' thread serves the requests of the control link. */
import { boardInputWords } from '../../../shared/board-input.ts';
import { DockError } from '../../../shared/errors.ts';
import { knowsCallSites } from '../../../shared/model/simulation.ts';
import type { BoardAction } from '../../../shared/schemas.ts';
import { type Board, type BootedPlatform, cutIfDue } from '../board/board.ts';
import type { WorkerOperations } from './messages.ts';

/**
 * A real device hands an applet at most this much at a time. See `IO_BUF_SIZE` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/connection/native/linux/connection_mgr.c
 */
const PIECE_BYTES = 256;

/** Runs `work`, now or later, and answers with what it gives or throws. */
export type Reply<Output> = (work: () => Output) => void;

export type WorkerHandlers = {
  [Name in keyof WorkerOperations]: (
    input: WorkerOperations[Name]['input'],
    reply: Reply<WorkerOperations[Name]['output']>,
  ) => void;
};

export interface Outputs {
  consoleBytes(): number;
  /** Changes whenever the device prints, sends or shows something. */
  news(): number;
}

function mountControls({ panel, scheduler: { clockControl }, guests, settings }: Board): void {
  panel.mount('controls', {
    state: () => ({ clock: { paused: clockControl.paused, speed: clockControl.speed } }),
    actions: {
      clock: ({ command }) =>
        command === 'step' ? clockControl.step() : clockControl.set({ paused: command === 'pause' }),
      speed: ({ factor }) => clockControl.set({ speed: factor }),
      leaks() {
        if (!knowsCallSites(settings.heapCheck))
          throw new DockError(
            'unsupported',
            'Only the full heap check knows call sites.',
            'Turn it on: --heap-check full.',
          );
        for (const { heap } of guests) heap?.audit('so far');
      },
    },
  });
}

export function createHandlers(board: Board, { powerCycle }: BootedPlatform, outputs: Outputs): WorkerHandlers {
  const { scheduler, panel, timeline, recording, faults, sockets } = board;
  mountControls(board);
  /** In its turn among the inputs, a request sees all that those before it have set off. */
  const inTurn = <Output>(reply: Reply<Output>, work: () => Output): void => scheduler.input(() => reply(work));
  const act = (action: BoardAction): void => {
    panel.act(action);
    if (action.type === 'clock' || action.type === 'speed') return;
    timeline.add('input', null, ...boardInputWords(action));
    // After a reset the applets start again, and the recording with them.
    if (action.type !== 'reset') recording.add({ action });
  };
  return {
    'clock.run': ({ forMs, orUntil }, reply) =>
      scheduler.input(() => {
        const news = outputs.news();
        scheduler.run(forMs ?? Infinity, {
          isDue(state) {
            if (orUntil === 'news') return outputs.news() !== news;
            if (orUntil === 'quiet') return state !== 'busy';
            return orUntil === state;
          },
          onStop: (reason) =>
            reply(() => ({
              reason,
              nowMs: Math.floor(scheduler.clock.now() / 1000),
              consoleBytes: outputs.consoleBytes(),
            })),
        });
      }),

    'board.act': (action, reply) =>
      inTurn(reply, () => {
        if (action) act(action);
        return panel.state();
      }),

    'board.fault': (fault, reply) =>
      inTurn(reply, () => {
        if (!powerCycle) {
          const message = 'This simulated device has no firmware to update, and so no faults.';
          throw new DockError('unsupported', message, 'A wasefire or zephyr one has.');
        }
        if (fault !== undefined) faults.arm(fault);
        cutIfDue(board, powerCycle);
        return faults.armed;
      }),

    'board.pixels': (_, reply) =>
      inTurn(reply, () => {
        if (board.extensions.screen) return board.extensions.screen.pixels;
        throw new DockError('unsupported', 'This device has no frame buffer.', 'Add one with --extension framebuffer.');
      }),

    'board.timeline': (query, reply) => inTurn(reply, () => timeline.read(query)),
    'board.memory': (_, reply) => inTurn(reply, () => [...board.guests].map((guest) => guest.describe())),
    'board.recording': (_, reply) => inTurn(reply, () => recording.read()),

    // Each piece is an input of its own, so the applet has had one before the next is queued.
    'socket.received'({ handle, bytes }, reply) {
      const deliver = (piece: Uint8Array | null): void => scheduler.input(() => sockets.receivers.get(handle)?.(piece));
      if (!bytes) deliver(null);
      else for (let at = 0; at < bytes.length; at += PIECE_BYTES) deliver(bytes.subarray(at, at + PIECE_BYTES));
      inTurn(reply, () => null);
    },
  };
}
