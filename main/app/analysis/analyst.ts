import { Worker } from 'node:worker_threads';
import { DockError, messageOf } from '../../../shared/errors.ts';
import { Caller } from '../../../shared/rpc/caller.ts';
import type { Call } from '../../../shared/rpc/contract.ts';
import { programPath } from '../../store/paths.ts';
import type { AnalysisOperations } from './contract.ts';

/** The core's end of the analysis thread. It starts on first use, and again if a file has made it run out of memory. */
export class Analyst {
  private running: { worker: Worker; caller: Caller<AnalysisOperations> } | null = null;

  constructor(private readonly blobFolder: string) {}

  readonly call: Call<AnalysisOperations> = (name, input, options) => {
    this.running ??= this.start();
    return this.running.caller.call(name, input, options);
  };

  async close(): Promise<void> {
    await this.running?.worker.terminate();
  }

  private start(): NonNullable<Analyst['running']> {
    const worker = new Worker(programPath('analysis-worker'), { workerData: { blobFolder: this.blobFolder } });
    const caller = new Caller<AnalysisOperations>((message) => worker.postMessage(message));
    const stopped = (cause: unknown): void => {
      if (this.running?.worker === worker) this.running = null;
      caller.close(
        new DockError(
          'internal',
          `Reading the file failed (${messageOf(cause)}).`,
          'Try again, or report it with the file.',
        ),
      );
    };
    worker.on('message', (message) => caller.receive(message));
    worker.on('error', stopped).on('exit', () => stopped('its thread ended'));
    return { worker, caller };
  }
}
