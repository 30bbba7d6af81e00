import type { DesktopBridge } from '../../shared/desktop.ts';

/** Undefined in a browser. */
export const desktop = (globalThis as { wasmdockDesktop?: DesktopBridge<File> }).wasmdockDesktop;
