/** Follows the console of a simulated device that its caller started, and decodes each crash after its trace. */
import { type Deferred, deferred } from '../../shared/async.ts';
import { DEFAULT_TIMEOUT_MS } from '../../shared/limits.ts';
import type { RunCrash } from '../../shared/model/scenarios.ts';
import type { Trace } from '../../shared/model/traces.ts';
import { ConsoleReader } from '../logs/console-reader.ts';
import { textOfLine } from '../logs/line-splitter.ts';
import type { Simulator } from '../simulator/simulator.ts';
import type { RawTrace } from '../symbols/traces/raw-trace.ts';
import { openLink } from '../transports/open.ts';

export interface ConsoleListener {
  decode(raw: RawTrace): Trace | Promise<Trace>;
  onLines(lines: string[]): void | Promise<void>;
  onCrash(crash: RunCrash): void | Promise<void>;
  onFailure(error: unknown): void;
}

export interface ConsoleWatcher {
  /** Resolves when that many bytes in all have been passed on. */
  caughtUp(bytes: number): Promise<void>;
  /** Resolves when the console has closed and all of it has been passed on. */
  done: Promise<void>;
}

export async function watchConsole(
  simulator: Simulator,
  listener: ConsoleListener,
  live: boolean,
): Promise<ConsoleWatcher> {
  const link = await openLink(simulator.addresses[1].endpoint, { timeoutMs: DEFAULT_TIMEOUT_MS });
  const reader = new ConsoleReader(
    {
      lines: (lines) => listener.onLines(lines.map(textOfLine)),
      trace: async (raw) =>
        listener.onCrash({ ...raw.origin, trace: { build: null, ...(await listener.decode(raw)) } }),
      failed: listener.onFailure,
    },
    live,
  );
  let received = 0;
  let arrival: Deferred<void> = deferred();
  link.receive((bytes) => {
    received += bytes.length;
    arrival.resolve();
    return reader.write(bytes);
  });
  const done = link.closed.then(() => {
    received = Infinity;
    arrival.resolve();
    return reader.flush();
  });
  return {
    done,
    async caughtUp(bytes) {
      while (received < bytes) {
        arrival = deferred();
        await arrival.promise;
      }
      await reader.settled();
    },
  };
}
