/** Below this, a first chunk has no room for an image's header. */
export const SMALLEST_PACKET_BYTES = 80;
/** Each loss costs a wait, so the search ends once the sizes that passed and failed are this close. */
const CLOSE_ENOUGH = 0.8;
const LOSSES_OF_A_CHANGED_PATH = 3;

/** Finds the packet size that gets through, by bisection. The packets of the upload are its only probes. */
export class PacketSizeSearch {
  private passed = 0;
  private failed = Infinity;
  private lossesInARow = 0;

  constructor(readonly limit: number) {}

  get size(): number {
    if (this.failed === Infinity) return this.limit;
    const isSettled = this.passed >= CLOSE_ENOUGH * this.failed;
    const next = isSettled ? this.passed : Math.floor((this.passed + this.failed) / 2);
    return Math.min(this.limit, Math.max(SMALLEST_PACKET_BYTES, next));
  }

  hasPassed(bytes: number): boolean {
    return bytes <= this.passed;
  }

  notePassed(bytes: number): void {
    this.lossesInARow = 0;
    this.passed = Math.max(this.passed, bytes);
    if (bytes >= this.failed) this.failed = Infinity;
  }

  noteLost(bytes: number): void {
    if (this.hasPassed(bytes)) {
      // Any link loses a packet now and then. A run of losses means that the path has changed.
      this.lossesInARow++;
      if (this.lossesInARow < LOSSES_OF_A_CHANGED_PATH) return;
      this.lossesInARow = 0;
      this.passed = 0;
    }
    this.failed = bytes;
  }
}
