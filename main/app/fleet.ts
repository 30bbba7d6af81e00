import { rmSync } from 'node:fs';
import { Emitter, TaskQueue } from '../../shared/async.ts';
import type { Device } from '../../shared/model/devices.ts';
import type { Definition, DeviceRecord } from '../devices/registry.ts';
import { describeDevice } from '../devices/session.ts';
import { ManagedDevice } from './managed-device.ts';
import type { Services } from './services.ts';

/** Gives every caller the same object for the same device, which is what makes each port have one owner. */
export class Fleet {
  /** A device was added or removed, or one of its links changed state. */
  readonly changed = new Emitter();
  private readonly managed = new Map<number, ManagedDevice>();
  private readonly edits = new TaskQueue();

  constructor(private readonly services: Services) {
    services.registry.changed.on(() => this.changed.emit());
  }

  list(): Device[] {
    return this.services.registry
      .saved()
      .map((record) => this.managed.get(record.id)?.describe() ?? describeDevice(record, undefined));
  }

  /** Takes a name, an address, or nothing for the only saved device. */
  select(selector: string | undefined): ManagedDevice {
    return this.get(this.services.registry.resolve(selector));
  }

  get(record: DeviceRecord): ManagedDevice {
    const device = this.managed.get(record.id) ?? new ManagedDevice(this.services, record, () => this.changed.emit());
    this.managed.set(record.id, device);
    return device;
  }

  /** Saves a device, or changes the links of `replaced`. What was recorded under its addresses comes with it. */
  save(name: string, definition: Definition, replaced?: DeviceRecord): Promise<Device> {
    const { registry } = this.services;
    return this.edits.run(async () => {
      registry.check(name, definition, replaced);
      const forerunners = [...(replaced ? [replaced] : []), ...registry.unsavedAt(definition)];
      await Promise.all(forerunners.map((record) => this.get(record).retire()));
      for (const { id } of forerunners) this.managed.delete(id);
      return this.get(registry.save(name, definition, forerunners)).describe();
    });
  }

  remove(record: DeviceRecord): Promise<void> {
    return this.edits.run(async () => {
      await this.get(record).retire();
      this.managed.delete(record.id);
      this.services.registry.remove(record);
      rmSync(this.services.deviceFolder(record.id), { recursive: true, force: true });
    });
  }
}
