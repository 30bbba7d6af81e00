import { DockError } from '../../../shared/errors.ts';
import type { Sensor } from '../../../shared/model/board.ts';
import type { SensorSetup } from '../../../shared/schemas.ts';
import type { Blobs } from '../../store/blobs.ts';
import type { Clock } from '../scheduler/clock.ts';
import { givenCsvOf, keptSamples } from '../setup/kept-csv.ts';
import { readSamples } from '../setup/samples.ts';
import { parseSignal, recordedSignal, type Signal } from '../setup/signals.ts';
import type { Panel } from './panel.ts';
import type { Random } from './random.ts';

/** The user's own sensors. Each follows its source until a value is set. */
export class Sensors {
  readonly warnings: string[] = [];
  private readonly sensors = new Map<string, Sensor & { signal: Signal; readings: number; firstReadAt: number }>();

  constructor(
    setups: readonly SensorSetup[],
    private readonly blobs: Blobs | null,
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly panel: Panel,
  ) {
    for (const setup of setups) this.add(setup);
    panel.mount('sensors', {
      state: () => ({
        sensors: [...this.sensors.values()].map(({ name, source, values, range, isSet }) => ({
          name,
          source,
          values,
          range,
          isSet,
        })),
      }),
      actions: { sensor: ({ name, value }) => this.set(name, value) },
    });
  }

  get names(): string[] {
    return [...this.sensors.keys()];
  }

  /** One that the user has set up under the same name stays. */
  add(setup: SensorSetup): void {
    const { name, source } = setup;
    if (this.sensors.has(name)) return;
    const signal = this.signalOf(setup);
    const values = signal.at({ ms: 0, readings: 0, random: () => 0.5 });
    this.sensors.set(name, {
      name,
      source,
      values,
      range: signal.range,
      isSet: false,
      signal,
      readings: 0,
      firstReadAt: 0,
    });
  }

  /** A signal's time counts from its first reading, so that it does not depend on when the applet was installed. */
  read(name: string): Sensor['values'] {
    const sensor = this.sensors.get(name);
    if (!sensor || sensor.isSet) return sensor?.values ?? {};
    const nowMs = Math.floor(this.clock.now() / 1000);
    if (sensor.readings === 0) sensor.firstReadAt = nowMs;
    const random = (): number => Buffer.from(this.random(4)).readUint32LE() / 2 ** 32;
    sensor.values = sensor.signal.at({ ms: nowMs - sensor.firstReadAt, readings: sensor.readings++, random });
    this.panel.touch();
    return sensor.values;
  }

  /** Starts each signal over. */
  rewind(): void {
    for (const sensor of this.sensors.values()) sensor.readings = 0;
  }

  private signalOf(setup: SensorSetup): Signal {
    const { source, kept } = setup;
    const csv = givenCsvOf(setup);
    if (csv !== undefined) {
      const samples = readSamples(source, csv);
      this.warnings.push(...samples.warnings);
      return recordedSignal(samples);
    }
    return kept && this.blobs ? recordedSignal(keptSamples(this.blobs, setup, kept)) : parseSignal(setup);
  }

  private set(name: string, value: number): void {
    const sensor = this.sensors.get(name);
    if (!sensor) {
      const known = this.sensors.size > 0 ? `It has ${this.names.join(', ')}. ` : '';
      const hint = `${known}Add one with --sensor ${name}=slider:0..100.`;
      throw new DockError('bad-usage', `This device has no sensor "${name}" that can be set.`, hint);
    }
    const [first = 'value'] = Object.keys(sensor.values);
    sensor.values = { ...sensor.values, [first]: value };
    sensor.isSet = true;
  }
}
