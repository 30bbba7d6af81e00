/** `marked` is the magic alone. `trial` adds the flag copy-done, and `confirmed` adds image-ok. */
export type Trailer = 'unset' | 'marked' | 'trial' | 'confirmed';

export interface Slot {
  /** As far as it has been written. The rest is erased. */
  bytes: Uint8Array;
  trailer: Trailer;
  /** `crashes` is what a bad boot leaves, where nothing reverts it. */
  history: 'new' | 'started' | 'crashes';
  /** Set where `bytes` only stand for what the slot holds, as they do for an image that was unpacked. */
  installedHash?: string;
}
