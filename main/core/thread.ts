import { Worker } from 'node:worker_threads';
import { DockError, messageOf } from '../../shared/errors.ts';
import { Caller } from '../../shared/rpc/caller.ts';
import type { Call, Contract } from '../../shared/rpc/contract.ts';
import { type ProgramName, programPath } from '../store/paths.ts';

/** The core's end of a thread that reads files. It starts on first use, and again if a file has made it run out of memory. */
export class Thread<Ops extends Contract<Ops>> {
  private running: { worker: Worker; caller: Caller<Ops> } | null = null;

  constructor(
    private readonly program: ProgramName,
    private readonly workerData?: object,
  ) {}

  readonly call: Call<Ops> = (name, input, options) => {
    this.running ??= this.start();
    return this.running.caller.call(name, input, options);
  };

  async close(): Promise<void> {
    await this.running?.worker.terminate();
  }

  private start(): { worker: Worker; caller: Caller<Ops> } {
    const worker = new Worker(programPath(this.program), { workerData: this.workerData });
    const caller = new Caller<Ops>((message) => worker.postMessage(message));
    const stopped = (cause: unknown): void => {
      if (this.running?.worker === worker) this.running = null;
      const message = `Reading the file failed (${messageOf(cause)}).`;
      caller.close(
        new DockError('internal', message, 'Try again, or report it with the file and `wasmdock doctor --report`.', {
          cause,
        }),
      );
    };
    worker.on('message', (message) => caller.receive(message));
    worker.on('error', stopped).on('exit', () => stopped('its thread ended'));
    return { worker, caller };
  }
}
