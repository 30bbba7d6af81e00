import { encodeContainer } from '../../../protocols/wamr/container.ts';
import type { Board } from '../../board/board.ts';
import type { Alarm } from '../../scheduler/scheduler.ts';
import { millisecondsFromNow } from './timers.ts';

export interface SensorClient {
  takeReading(sensor: number, reading: Uint8Array): void;
}

interface Sensor {
  id: number;
  name: string;
  isStock: boolean;
  /** The interval that each client asked for, in milliseconds. */
  clients: Map<SensorClient, number>;
  alarm: Alarm | null;
  lastRead: number;
}

const DEFAULT_INTERVAL_MS = 1000;

const STOCK_NAMES = ['sensor_test1', 'sensor_test2'];

/**
 * All that the two test sensors of the real device ever report. See `read_test_sensor` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/samples/simple/src/iwasm_main.c
 */
const TEST_READING = encodeContainer({
  tag: 'read test sensor data',
  attributes: [{ key: 'name', type: 'string', value: 'read test sensor' }],
});

/**
 * A sensor is read at the shortest interval among its clients, and every client gets every reading. See
 * `refresh_read_interval` in
 * https://github.com/bytecodealliance/wasm-micro-runtime/blob/WAMR-1.3.3/core/app-framework/sensor/native/runtime_sensor.c
 */
export class SensorManager {
  private readonly sensors: Sensor[];

  /** A user's sensor of a stock name takes its place. */
  constructor(private readonly board: Board) {
    const own = board.sensors.names;
    this.sensors = [...new Set([...STOCK_NAMES, ...own])].map((name, index) => ({
      id: index + 1,
      name,
      isStock: !own.includes(name),
      clients: new Map(),
      alarm: null,
      lastRead: -Infinity,
    }));
  }

  /** -1 if there is no such sensor, or this client has it open. */
  open(client: SensorClient, name: string, instance: number): number {
    const sensor = this.sensors.find((candidate) => candidate.name === name && instance === 0);
    if (!sensor || sensor.clients.has(client)) return -1;
    sensor.clients.set(client, DEFAULT_INTERVAL_MS);
    this.reschedule(sensor);
    return sensor.id;
  }

  configure(client: SensorClient, id: number, intervalMs: number): boolean {
    const sensor = this.sensors[id - 1];
    if (!sensor?.clients.has(client)) return false;
    sensor.clients.set(client, intervalMs);
    this.reschedule(sensor);
    return true;
  }

  close(client: SensorClient, id: number): boolean {
    const sensor = this.sensors[id - 1];
    if (sensor?.clients.delete(client)) this.reschedule(sensor);
    if (sensor?.clients.size === 0) sensor.lastRead = -Infinity;
    return sensor !== undefined;
  }

  closeAll(client: SensorClient): void {
    for (const { id } of this.sensors) this.close(client, id);
  }

  private read({ name, isStock }: Sensor): Uint8Array {
    if (isStock) return TEST_READING;
    const values = Object.entries(this.board.sensors.read(name));
    return encodeContainer({ tag: name, attributes: values.map(([key, value]) => ({ key, type: 'float64', value })) });
  }

  private reschedule(sensor: Sensor): void {
    const { scheduler } = this.board;
    scheduler.cancelAlarm(sensor.alarm);
    const intervalMs = Math.min(...sensor.clients.values());
    if (intervalMs === 0 || intervalMs === Infinity) return;
    sensor.alarm = scheduler.setAlarm(Math.max(sensor.lastRead + intervalMs * 1000, 0), () => {
      sensor.lastRead = millisecondsFromNow(scheduler, 0);
      const reading = this.read(sensor);
      for (const client of sensor.clients.keys()) client.takeReading(sensor.id, reading);
      this.reschedule(sensor);
    });
  }
}
