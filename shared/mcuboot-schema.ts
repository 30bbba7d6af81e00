import * as z from 'zod';
import { MCUBOOT_MODES } from './model/mcuboot-modes.ts';

/** A simulated Zephyr device's boot loader. `mcubootBuildOf` has the defaults. */
export const mcubootSetup = z.object({
  mode: z.enum(MCUBOOT_MODES).optional(),
  images: z.literal([1, 2]).optional(),
  /** Image 1 is an nRF5340's network core. */
  networkCore: z.boolean().optional(),
  noDowngrade: z.boolean().optional(),
  /** It has no bootloader-info and no slot-info command. */
  silent: z.boolean().optional(),
  /** It enters serial recovery when this is turned on, and stays there until a reset. */
  recovery: z.boolean().optional(),
  /** SMP on its console is bare packets, in place of base64 lines. */
  rawFraming: z.boolean().optional(),
});

export type McubootSetup = z.infer<typeof mcubootSetup>;
