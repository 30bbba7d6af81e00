import { randomInt } from 'node:crypto';
import type { Address } from '../../shared/address.ts';
import { DockError } from '../../shared/errors.ts';
import { DEFAULT_TIMEOUT_MS, LIMITS } from '../../shared/limits.ts';
import type { Simulation } from '../../shared/schemas.ts';
import { addressesOf, type DeviceRecord } from '../devices/registry.ts';
import type { Locator } from '../devices/session.ts';
import { BUSY_FACTOR } from '../simulator/scheduler/heartbeat.ts';
import { type Simulator, startSimulator } from '../simulator/simulator.ts';

/** A WAMR device that dials in tries every 10 s. */
const DIAL_IN_TIMEOUT_MS = 15_000;
/** A simulated device always answers in the end, once its watchdog has stopped whatever held it up. */
const SIMULATED_TIMEOUT_MS = (BUSY_FACTOR + 1) * LIMITS.watchdogMs;
const TIMELINE_LENGTH = 20_000;
const SEEDS = 2 ** 47;

/** The only place where the manager reaches a simulated device otherwise than a real one: it has to be started. */
export class DeviceLocator implements Locator {
  private running: Promise<Simulator> | null = null;

  constructor(
    private readonly record: DeviceRecord,
    private readonly stateFolder: string,
    private readonly blobFolder: string,
    private readonly checkState: () => void,
  ) {}

  get defaultTimeoutMs(): number {
    if ('simulates' in this.record.definition) return SIMULATED_TIMEOUT_MS;
    return addressesOf(this.record)[0]?.endpoint.kind === 'listen' ? DIAL_IN_TIMEOUT_MS : DEFAULT_TIMEOUT_MS;
  }

  async addresses(): Promise<Address[]> {
    if (!('simulates' in this.record.definition)) return addressesOf(this.record);
    const { addresses } = await this.simulator();
    return addresses.map(({ protocol, endpoint }) => ({
      protocol,
      endpoint: { ...endpoint, label: this.record.name },
    }));
  }

  /** Throws for a real device. */
  get simulation(): Simulation {
    const { name, definition } = this.record;
    if ('simulates' in definition) return definition.simulates;
    throw new DockError(
      'unsupported',
      `${name} is not a saved simulated device.`,
      'Make one with `wasmdock sim create NAME --platform wasefire`.',
    );
  }

  async simulator(): Promise<Simulator> {
    if (!this.running) {
      this.checkState();
      const { stateFolder, blobFolder } = this;
      // A seed that is known lets a recording repeat the same random bytes.
      const own = { stateFolder, blobFolder, seed: randomInt(SEEDS), timelineLength: TIMELINE_LENGTH };
      const starting = startSimulator({ ...this.simulation, ...own });
      const forget = (): void => {
        if (this.running === starting) this.running = null;
      };
      starting.then(({ exited }) => exited).then(forget, forget);
      this.running = starting;
    }
    return this.running;
  }

  async release(): Promise<void> {
    const { running } = this;
    this.running = null;
    await (await running?.catch(() => null))?.stop();
  }
}
