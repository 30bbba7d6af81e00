import type { Endpoint } from '../../../shared/address.ts';

export type OutsideRequest = { handle: number } & (
  | { type: 'open'; endpoint: Endpoint & { kind: 'tcp' | 'serial' } }
  | { type: 'bind'; host: string; port: number; onlyFrom: { host: string; port: number }[] | null }
  | { type: 'send'; bytes: Uint8Array; to: { host: string; port: number } | null }
  | { type: 'close' }
);

/** The computer's real sockets and serial ports. They live on the main thread, which applets never block. */
export interface Outside {
  /** Waits until it is done. Returns why it failed, or null. */
  ask(request: OutsideRequest): string | null;
  /** By handle. Each gets what arrives, and then null if the far end closes. */
  receivers: Map<number, (bytes: Uint8Array | null) => void>;
}
