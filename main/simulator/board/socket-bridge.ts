import type { Endpoint } from '../../../shared/address.ts';

export type SocketRequest = { handle: number } & (
  | { type: 'open'; endpoint: Endpoint & { kind: 'tcp' | 'serial' } }
  | { type: 'bind'; host: string; port: number; onlyFrom: { host: string; port: number }[] | null }
  | { type: 'send'; bytes: Uint8Array; to: { host: string; port: number } | null }
  | { type: 'close' }
);

/** The computer's real sockets and serial ports. They live on the main thread, which applets never block. */
export interface SocketBridge {
  /** Waits until it is done. Returns why it failed, or null. */
  request(request: SocketRequest): string | null;
  /** By handle. Each gets what arrives, and then null if the far end closes. */
  receivers: Map<number, (bytes: Uint8Array | null) => void>;
}
