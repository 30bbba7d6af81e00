import type { Wait } from '../../shared/async.ts';
import { toHex } from '../../shared/bytes.ts';
import { DockError } from '../../shared/errors.ts';
import type { FirmwareSlot } from '../../shared/model/firmware.ts';
import { ONE_SIDE } from '../../shared/model/wasefire.ts';
import type { FirmwareFile } from '../images/firmware-file.ts';
import { NORDIC_ATTEMPTS, otherSide, type Side } from '../images/wasefire-side.ts';
import { isRefusal } from '../protocols/wasefire/caller.ts';
import type { WasefireClient } from '../protocols/wasefire/client.ts';
import { hasService } from '../protocols/wasefire/services.ts';
import { sendPayload, startTransfer } from '../protocols/wasefire/transfer.ts';
import type { ProgressMeter } from './progress.ts';
import { ignoreLinkFailure } from './reboot.ts';
import {
  type DeviceFirmware,
  type PreparedUpdate,
  type UpdateRules,
  type Updater,
  unsuitable,
  whenBack,
} from './updater.ts';
import { planWasefire, type SidesState, type WasefireTarget } from './wasefire-plan.ts';

/** A board is known by the length of its versions, in hex digits. */
const BOARD_BY_VERSION: Record<number, 'nordic' | 'opentitan'> = { 8: 'nordic', 40: 'opentitan' };
const OLD_SIDES: Record<number, Side> = { 10: 'A', 11: 'B' };

function slotsOf({ side, running, opposite, hasOneSide }: SidesState): FirmwareSlot[] {
  return (hasOneSide ? [side] : ['A', 'B']).map((each) => {
    const held = each === side ? running : opposite;
    return {
      name: `Side ${each}`,
      version: held?.version || null,
      label: held?.name || null,
      running: each === side,
      state: null,
    };
  });
}

/** A device writes only the side that it is not running, so an update is two passes, with a reboot after each. */
export class WasefireUpdater implements Updater {
  readonly kind = 'wasefire';

  constructor(
    private readonly device: string,
    private readonly connect: () => Promise<WasefireClient>,
    private readonly wait: Wait,
  ) {}

  async status(): Promise<DeviceFirmware> {
    return { slots: slotsOf(await this.read()), isInRecovery: false };
  }

  async prepare(firmware: FirmwareFile, rules: UpdateRules): Promise<PreparedUpdate> {
    const target = await this.identify();
    if (firmware.kind !== 'wasefire')
      throw unsuitable(`${firmware.fileName} is for MCUboot, and ${this.device} runs Wasefire.`, 'Give a .wfb file.');
    const { plan, version, passes } = planWasefire(firmware, target, rules);
    const bytesOf = (sides: Side[]): number => sides.reduce((sum, side) => sum + firmware.sides[side].length, 0);
    const left = new Set(passes);
    const advance: PreparedUpdate['advance'] = async (meter) => {
      let state = await this.readAgain(target);
      while (left.size > 0) {
        const side = target.board === 'host' ? 'A' : otherSide(state.side);
        // A reset may have put it back on the side that is still to be written.
        left.add(side);
        const sentBefore = Math.max(0, bytesOf(passes) - bytesOf([...left]));
        const detail = target.board === 'host' ? 'the runner' : `side ${side}`;
        meter.begin('erasing', detail);
        await this.write(firmware.sides[side], (sent) => meter.wrote(detail, sentBefore + sent), meter);
        state = await this.bootInto(side, version, target);
        left.delete(side);
      }
      const checked =
        target.board === 'host'
          ? ['The runner answers again.']
          : passes.map((side) => `Side ${side} booted, and reported ${version}.`);
      return { slots: slotsOf(state), checked };
    };
    return { plan, serial: target.serial, totalBytes: bytesOf(passes), advance };
  }

  private cannotUpdate(reason: string): DockError {
    return new DockError(
      'unsupported',
      `${this.device} cannot be updated over its protocol: ${reason}.`,
      'Flash it with a debug probe or its boot loader.',
    );
  }

  private async read(): Promise<SidesState> {
    const client = await this.connect();
    const { apiVersion, serial, side, running, opposite, oppositeProblem } = await client.info(this.wait);
    if (running && side) return { serial, side, running, opposite, hasOneSide: oppositeProblem === ONE_SIDE };
    // Before the sides were in its information, Nordic told them here: 8 bytes for each, the running one first.
    const records = hasService(apiVersion, 'platformUpdateMetadata')
      ? await client.call('platformUpdateMetadata', null, this.wait)
      : null;
    const oldSide = records?.length === 16 && OLD_SIDES[records[0] as number];
    if (!running || !records || !oldSide)
      throw this.cannotUpdate(`at API version ${apiVersion} it does not tell which side it runs`);
    return {
      serial,
      side: oldSide,
      running,
      opposite: { name: null, version: toHex(records.subarray(12)) },
      hasOneSide: false,
    };
  }

  private async readAgain({ serial }: SidesState): Promise<SidesState> {
    const state = await whenBack(this.device, this.wait, () => this.read());
    if (state.serial === serial) return state;
    throw new DockError(
      'device-refused',
      `Another device now answers as ${this.device}: serial ${state.serial}, not ${serial}.`,
      'Connect the first one again, then run `wasmdock firmware finish`.',
    );
  }

  private async identify(): Promise<WasefireTarget> {
    const state = await this.read();
    const client = await this.connect();
    const service = await client.choose(this.wait, 'platformUpdate', 'platformUpdate0');
    const { chunkSize, pages } = await startTransfer(client, service, { ...this.wait, dryRun: true }).catch((error) => {
      const lacksIt = (['World:NotImplemented', 'User:NotImplemented', 'World:NotEnough'] as const).some((name) =>
        isRefusal(error, name),
      );
      throw lacksIt ? this.cannotUpdate('its firmware was built without updates') : error;
    });
    const flashBoard = BOARD_BY_VERSION[state.running.version.length];
    const hasFlash = service === 'platformUpdate' ? pages > 0 : flashBoard !== undefined;
    if (hasFlash && state.hasOneSide) throw this.cannotUpdate('it was built with one side');
    const board = state.hasOneSide ? 'host' : flashBoard;
    if (!board) throw this.cannotUpdate('wasmdock does not know this board’s images');
    return { ...state, device: this.device, board, capacity: pages * chunkSize || null };
  }

  private async write(image: Uint8Array, onProgress: (sent: number) => void, meter: ProgressMeter): Promise<void> {
    const client = await this.connect();
    const service = await client.choose(this.wait, 'platformUpdate', 'platformUpdate0');
    await sendPayload(client, service, image, { ...this.wait, onProgress });
    meter.begin('rebooting');
    await client.call(service, { kind: 'finish', value: null }, this.wait).catch(ignoreLinkFailure);
    await client.close();
  }

  private async bootInto(side: Side, version: string, target: WasefireTarget): Promise<SidesState> {
    let state = await this.readAgain(target);
    // Nordic prefers the newer side, and A on a tie, until that has used up its attempts.
    const prefersOther = ({ running }: SidesState): boolean =>
      running.version > version || (running.version === version && side === 'B');
    for (
      let boots = 0;
      target.board === 'nordic' && state.side !== side && prefersOther(state) && boots < NORDIC_ATTEMPTS;
      boots++
    ) {
      await (await this.connect()).reboot(this.wait).catch(ignoreLinkFailure);
      state = await this.readAgain(target);
    }
    const runs = state.running.version;
    if (target.board === 'host' ? !version || !runs || runs === version : state.side === side && runs === version)
      return state;
    if (runs === version)
      throw new DockError(
        'start-failed',
        `${this.device} runs ${runs} from side ${state.side}, but its side ${side} did not boot.`,
        'Do not reset it. Run `wasmdock firmware finish` now.',
      );
    throw new DockError(
      'update-reverted',
      `The new image did not boot: ${this.device} runs ${runs} from side ${state.side}.`,
      'It is damaged, or the end of the transfer was lost. Read the log, then run `wasmdock firmware finish` to try again.',
    );
  }
}
