import type { BoardAction } from '../../../shared/schemas.ts';
import type { Request } from '../../protocols/wamr/packets.ts';
import type { Clock } from '../scheduler/clock.ts';

const MAX_INPUTS = 20_000;
const MAX_PAYLOAD_BYTES = 16 * 1024 * 1024;

/** Values in hex, by key. An EEPROM's key is its address. */
export type StoredEntries = { key: number; hex: string }[];

/** Something done to a device from outside. */
export type RecordedInput =
  | { action: BoardAction }
  | { request: Pick<Request, 'action' | 'url' | 'format' | 'payload'> }
  | { rpc: Uint8Array }
  | { install: string; heap: number }
  | { uninstall: string };

export interface RecordedRun {
  seed: number | null;
  store: StoredEntries;
  inputs: (RecordedInput & { atMs: number })[];
  lengthMs: number;
  /** It ran out of room at `lengthMs`. */
  isCut: boolean;
}

/** Names what an action sets for good. Null for one that only happens. */
function settingOf(action: BoardAction): string | null {
  if (action.type === 'pin' || action.type === 'button') return `${action.type} ${action.index}`;
  if (action.type === 'sensor') return `sensor ${action.name}`;
  return action.type === 'wire' || action.type === 'deny' ? action.type : null;
}

function payloadBytesOf(input: RecordedInput): number {
  if ('rpc' in input) return input.rpc.length;
  return 'request' in input ? input.request.payload.length : 0;
}

/** All that was done to the device since its applets started, and how it stood then: enough to do it again. */
export class Recording {
  private recorded: RecordedRun = { seed: null, store: [], inputs: [], lengthMs: 0, isCut: false };
  private startedAt = 0;
  private payloadBytes = 0;
  private readonly settings = new Map<string, BoardAction>();

  /** `rewind` starts signals and randomness over, and gives the seed. */
  constructor(
    private readonly clock: Clock,
    private readonly rewind: () => number | null,
  ) {}

  begin(store: StoredEntries = []): void {
    const inputs = [...this.settings.values()].map((action) => ({ action, atMs: 0 }));
    this.recorded = { seed: this.rewind(), store, inputs, lengthMs: 0, isCut: false };
    this.startedAt = this.clock.now();
    this.payloadBytes = 0;
  }

  add(input: RecordedInput): void {
    if ('action' in input) {
      const setting = settingOf(input.action);
      if (setting) this.settings.set(setting, input.action);
    }
    const recorded = this.read();
    this.payloadBytes += payloadBytesOf(input);
    recorded.isCut ||= recorded.inputs.length >= MAX_INPUTS || this.payloadBytes > MAX_PAYLOAD_BYTES;
    if (!recorded.isCut) recorded.inputs.push({ ...input, atMs: recorded.lengthMs });
  }

  read(): RecordedRun {
    if (!this.recorded.isCut) this.recorded.lengthMs = Math.floor((this.clock.now() - this.startedAt) / 1000);
    return this.recorded;
  }
}
