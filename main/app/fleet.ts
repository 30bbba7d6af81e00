import { Emitter } from '../../shared/async.ts';
import type { Device } from '../../shared/model/devices.ts';
import type { DeviceRecord } from '../devices/registry.ts';
import { describeDevice } from '../devices/session.ts';
import { ManagedDevice } from './managed-device.ts';
import type { Services } from './services.ts';

/** Gives every caller the same object for the same device, which is what makes each port have one owner. */
export class Fleet {
  /** A device was added or removed, or one of its links changed state. */
  readonly changed = new Emitter();
  private readonly managed = new Map<number, ManagedDevice>();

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

  async remove(record: DeviceRecord): Promise<void> {
    await this.get(record).erase();
    this.managed.delete(record.id);
    this.services.registry.remove(record);
  }
}
