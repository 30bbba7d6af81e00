/** How a simulated Zephyr device's boot loader is built. */
import { DockError } from '../errors.ts';
import type { McubootSetup } from '../mcuboot-schema.ts';
import type { McubootMode } from './mcuboot-modes.ts';

export type McubootBuild = { [Key in keyof McubootSetup]-?: NonNullable<McubootSetup[Key]> };

/** With the defaults filled in. */
export function mcubootBuildOf(setup: McubootSetup = {}): McubootBuild {
  return {
    mode: setup.mode ?? 'swap',
    images: setup.images ?? (setup.networkCore ? 2 : 1),
    networkCore: setup.networkCore ?? false,
    noDowngrade: setup.noDowngrade ?? false,
    silent: setup.silent ?? false,
    recovery: setup.recovery ?? false,
    rawFraming: setup.rawFraming ?? false,
  };
}

/** Builds that differ in this cannot read each other's slots. It is stored with them. */
export function layoutOf({ mode, images, networkCore }: McubootBuild): string {
  return `${mode} ${images}${networkCore ? ' network-core' : ''}`;
}

/** Whether an update is copied into the primary slot. */
export function copiesImages(mode: McubootMode): boolean {
  return mode === 'swap' || mode === 'overwrite';
}

/** Whether an image runs from the slot that it was uploaded to, and so is linked for that slot. */
export function executesInPlace(mode: McubootMode): boolean {
  return mode === 'direct-xip' || mode === 'direct-xip-revert';
}

/** Refuses what no real boot loader can be built as. */
export function checkMcubootSetup(setup: McubootSetup): void {
  const { mode, images, networkCore, noDowngrade } = mcubootBuildOf(setup);
  if (networkCore && images === 1)
    throw new DockError('bad-usage', 'A network core is a second image.', 'Choose 2 images, or no network core.');
  if (networkCore && !copiesImages(mode))
    throw new DockError(
      'bad-usage',
      `A network core's image has to be copied to it, which ${mode} mode does not do.`,
      'Choose swap or overwrite mode, or no network core.',
    );
  if (mode === 'single-slot' && (images > 1 || noDowngrade))
    throw new DockError(
      'bad-usage',
      'A single slot holds one image, and leaves no older version to compare with.',
      'Choose another mode, or one image and no downgrade prevention.',
    );
}
