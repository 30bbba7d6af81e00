import { rmSync } from 'node:fs';
import { looksLikeAddress, parseAddress } from '../../shared/address.ts';
import { Emitter, TaskQueue } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { Device } from '../../shared/model/devices.ts';
import {
  type Attached,
  attachedDevices,
  checkBoardIsFree,
  withCurrentPaths,
  withUsbProblem,
} from '../devices/attached.ts';
import { describeDevice } from '../devices/description.ts';
import { keepRecordCopy } from '../devices/record-copy.ts';
import { type Definition, type DeviceRecord, identified } from '../devices/registry.ts';
import { deviceLayoutOf } from '../store/paths.ts';
import { loadUsb } from '../system/native-modules.ts';
import { isAt } from '../transports/usb-bus.ts';
import { ManagedDevice } from './managed-device.ts';
import type { Services } from './services.ts';

function only([first, ...others]: DeviceRecord[]): DeviceRecord {
  if (!first) {
    const hint =
      'Plug one in, give one with --device ADDRESS, or make one with `wasmdock sim create NAME --platform wasefire`.';
    throw new DockError('no-device', 'No device is saved or plugged in.', hint);
  }
  if (others.length === 0) return first;
  const names = [first, ...others].map(({ name }) => name).join(', ');
  throw new DockError('bad-usage', `There are several devices: ${names}.`, 'Choose one with --device.');
}

/** Gives every caller the same object for the same device, which is what makes each port have one owner. */
export class Fleet {
  /** A device was added or removed, or one of its links changed state. */
  readonly changed = new Emitter();
  private readonly managed = new Map<number, ManagedDevice>();
  private readonly identities = new Map<string, string>();
  private readonly edits = new TaskQueue();

  constructor(private readonly services: Services) {
    services.registry.changed.on(() => this.changed.emit());
  }

  /** The saved devices, then those that are only plugged in. */
  async list(): Promise<Device[]> {
    const attached = await this.attached();
    const devices = this.withAttached(attached).map((record) => {
      const device = this.managed.get(record.id)?.describe() ?? describeDevice(record);
      const plugged = attached.find((each) => each.record.id === record.id);
      return plugged ? withUsbProblem(device, plugged.found) : device;
    });
    return withCurrentPaths(await Promise.all(devices));
  }

  /** Takes a name or an address; or nothing, when there is only one device to mean. */
  async select(selector: string | undefined): Promise<ManagedDevice> {
    const { registry } = this.services;
    if (selector === undefined) {
      const records = this.withAttached(await this.attached());
      const devices = records.filter(({ definition }) => !('opened' in definition));
      // Without its package, a board that is plugged in would pass for none.
      if (devices.length === 0) await loadUsb();
      return this.get(only(devices));
    }
    if (!looksLikeAddress(selector)) return this.get(registry.named(selector));
    const { endpoint } = parseAddress(selector);
    // A board on USB has several addresses, which must all lead to its one owner.
    if (endpoint.kind === 'usb') {
      const meant = (await this.attached()).filter(({ found }) => isAt(found, endpoint));
      if (meant.length > 0) return this.get(only(meant.map(({ record }) => record)));
    }
    return this.get(registry.resolve(await this.identify(selector)));
  }

  get(record: DeviceRecord): ManagedDevice {
    const known = this.managed.get(record.id);
    if (known) return known;
    this.services.database.checkInPlace();
    keepRecordCopy(this.services.home, record);
    const device = new ManagedDevice(this.services, record, () => this.changed.emit());
    this.managed.set(record.id, device);
    return device;
  }

  /** Saves a device, or changes the links of `replaced`. What was recorded under its addresses comes with it. */
  save(name: string, definition: Definition, replaced?: DeviceRecord): Promise<Device> {
    const { registry } = this.services;
    return this.edits.run(async () => {
      registry.check(name, definition, replaced);
      if ('addresses' in definition) checkBoardIsFree(definition, await this.attached(), replaced);
      const forerunners = [...(replaced ? [replaced] : []), ...registry.unsavedAt(definition)];
      await Promise.all(forerunners.map((record) => this.get(record).retire()));
      const logs = forerunners.map((record) => this.get(record).recorder.log);
      if (logs[0]?.end === 0) logs.find(({ end, problem }) => end > 0 && !problem)?.handOver(logs[0]);
      for (const { id } of forerunners) this.managed.delete(id);
      return this.get(registry.save(name, definition, forerunners)).describe();
    });
  }

  openLog(fileName: string, live: boolean): Promise<Device> {
    const { registry } = this.services;
    return this.edits.run(() =>
      this.get(registry.save(registry.freeName(fileName), { opened: fileName, live })).describe(),
    );
  }

  remove(record: DeviceRecord): Promise<void> {
    return this.edits.run(async () => {
      await this.managed.get(record.id)?.retire();
      this.managed.delete(record.id);
      this.services.registry.remove(record);
      rmSync(deviceLayoutOf(this.services.home, record.id).folder, { recursive: true, force: true });
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.managed.values()].map((device) => device.retire()));
  }

  /** Listing ports is too slow for every page of a log, so a device that is in use keeps what its address meant. */
  private async identify(address: string): Promise<string> {
    const known = this.identities.get(address);
    const isInUse = known && this.managed.get(this.services.registry.resolve(known).id)?.isInUse;
    const identity = isInUse ? known : await identified(address);
    this.identities.set(address, identity);
    return identity;
  }

  private attached(): Promise<Attached[]> {
    return attachedDevices(this.services.registry, ({ id }) => this.managed.get(id)?.board);
  }

  private withAttached(attached: readonly Attached[]): DeviceRecord[] {
    const records = [...this.services.registry.saved(), ...attached.map(({ record }) => record)];
    return [...new Map(records.map((record) => [record.id, record])).values()];
  }
}
