/** What the manager does differently for each platform. The compiler asks for an entry, and for each of its parts. */
import type { Device } from '../../shared/model/devices.ts';
import type { Platform } from '../../shared/platforms/registry.ts';
import type { PlatformDriver } from './driver.ts';
import { embeddedWasm } from './embedded-wasm/platform.ts';
import type { PlatformSupport } from './platform.ts';
import { wamr } from './wamr/platform.ts';
import { wasefire } from './wasefire/platform.ts';

export const PLATFORM_SUPPORT: Record<Platform, PlatformSupport> = {
  wasefire,
  wamr,
  'embedded-wasm': embeddedWasm,
};

/** For a device that is known to have an applet link. */
export function loadDriverFor({ name, platform }: Device): Promise<PlatformDriver> {
  if (!platform) throw new Error(`${name} has no applet link, and so no driver`);
  return PLATFORM_SUPPORT[platform].loadDriver();
}
