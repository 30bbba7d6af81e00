/** The ways in which MCUboot can be built to take a new image. */
export const MCUBOOT_MODES = [
  'swap',
  'overwrite',
  'direct-xip',
  'direct-xip-revert',
  'ram-load',
  'single-slot',
] as const;
export type McubootMode = (typeof MCUBOOT_MODES)[number];

export const MCUBOOT_MODE_TEXT: Record<McubootMode, string> = {
  swap: 'A new image gets a trial, and the old one comes back unless it is confirmed.',
  overwrite: 'A new image is copied over the old one. It may be compressed.',
  'direct-xip': 'The higher version runs from its own slot, with no trial.',
  'direct-xip-revert': 'The higher version runs from its own slot, and is erased unless it is confirmed.',
  'ram-load': 'The higher version is copied to RAM at each boot, with no trial.',
  'single-slot': 'The application takes no image. Only serial recovery updates it.',
};
