/** How a Wasefire device names itself on USB. resources/udev/70-wasmdock.rules has a rule for each of these. */
export interface UsbIds {
  vendorId: number;
  productId: number;
  /** Where the ids alone are not enough. */
  productName?: string;
}

export const WASEFIRE_IDS: UsbIds = { vendorId: 0x18d1, productId: 0x0239 };
/**
 * Firmware from before March 2025 shares its ids with many hobby devices.
 * https://github.com/google/wasefire/commit/7566783e
 */
export const OLD_WASEFIRE_IDS: UsbIds = { vendorId: 0x16c0, productId: 0x27dd, productName: 'Wasefire' };
