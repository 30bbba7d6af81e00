/** The steps that every kind of MCUboot update is made of. */

import { sleep, type Wait } from '../../shared/async.ts';
import { DockError } from '../../shared/errors.ts';
import type { SlotState, SmpClient } from '../protocols/smp/client.ts';
import { looksLikeRecovery } from './mcuboot-survey.ts';
import type { ImageTarget } from './mcuboot-targets.ts';
import type { ProgressMeter } from './progress.ts';
import { ignoreLinkFailure } from './reboot.ts';
import { whenBack } from './updater.ts';

/** A device goes on answering for a moment after it has agreed to reset. After this long, the request was lost. */
const RESET_DELAY_MS = 3000;
const POLL_MS = 100;

export interface SlotReading {
  slots: SlotState[];
  isInRecovery: boolean;
}

export interface UploadContext {
  meter: ProgressMeter;
  /** The bytes of the update that come before this image's. */
  sentBefore: number;
  packetBytes: number | undefined;
  hasArrived(): Promise<boolean>;
}

export class McubootDevice {
  constructor(
    readonly name: string,
    readonly connect: () => Promise<SmpClient>,
    readonly wait: Wait,
  ) {}

  async read(): Promise<SlotReading> {
    const client = await this.connect();
    const state = await client.state(this.wait);
    return { slots: state.slots, isInRecovery: await looksLikeRecovery(client, state, this.wait) };
  }

  readWhenBack(): Promise<SlotReading> {
    return whenBack(this.name, this.wait, () => this.read());
  }

  async send(
    { index, uploadId, image }: ImageTarget,
    { meter, sentBefore, packetBytes, hasArrived }: UploadContext,
  ): Promise<void> {
    const detail = `image ${index}`;
    let reached = 0;
    const onProgress = (sent: number): void => {
      // It may have restarted into recovery, where a first chunk would erase the firmware. So it is looked at anew.
      if (sent === 0 && reached > 0)
        throw new DockError(
          'link-lost',
          `${this.name} restarted during the upload.`,
          'Check its power, then try again.',
        );
      reached = sent;
      meter.wrote(detail, sentBefore + sent);
    };
    meter.begin('erasing', detail);
    await (await this.connect()).upload(uploadId, image.bytes, this.wait, { onProgress, packetBytes, hasArrived });
  }

  async reset(): Promise<void> {
    const wait = { ...this.wait, timeoutMs: Math.min(this.wait.timeoutMs, RESET_DELAY_MS) };
    await (await this.connect()).reset(wait).catch(ignoreLinkFailure);
  }

  /** Reads until the reset shows. If it never does, the result is the last reading. */
  async readAfterReset(
    hasRestarted: (now: SlotReading) => boolean,
    read = () => this.readWhenBack(),
  ): Promise<SlotReading> {
    const deadline = performance.now() + RESET_DELAY_MS;
    for (;;) {
      const now = await read();
      if (hasRestarted(now) || performance.now() > deadline) return now;
      await sleep(POLL_MS, this.wait.signal);
    }
  }
}

export function bytesOf(targets: readonly ImageTarget[]): number {
  return targets.reduce((sum, { image }) => sum + image.bytes.length, 0);
}
