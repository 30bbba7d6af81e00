import { NO_BYTES, toHex } from '../../../../shared/bytes.ts';
import { describeTransfer, type Transfer } from '../../../../shared/model/board.ts';
import { hex } from '../../../../shared/units.ts';
import { type Board, mirror } from '../../board/board.ts';
import type { Track } from '../../scheduler/timeline.ts';
import type { BusCall, BusReply } from './engine.ts';

const KEPT_TRANSFERS = 200;
const SHOWN_BYTES = 64;

/** What has passed over the buses: for the Board screen, the timeline, and a console that mirrors the board. */
export class Traffic {
  private readonly transfers: Transfer[] = [];

  constructor(
    private readonly board: Board,
    parts: string[],
  ) {
    board.panel.mount('bus', { state: () => ({ bus: { parts, traffic: this.transfers } }) });
  }

  add(track: Track, { bus, fields, sent = NO_BYTES }: BusCall, reply: BusReply): void {
    const { errno, received = NO_BYTES, meaning = '' } = reply;
    const transfer = {
      number: (this.transfers.at(-1)?.number ?? 0) + 1,
      time: this.board.scheduler.clock.now(),
      target: reply.target ?? (fields.addr === undefined ? bus : `${bus} ${hex(Number(fields.addr), 2)}`),
      sent: toHex(sent.subarray(0, SHOWN_BYTES)),
      received: toHex(received.subarray(0, SHOWN_BYTES)),
      meaning,
      ok: errno === undefined,
    };
    if (this.transfers.push(transfer) > KEPT_TRANSFERS) this.transfers.shift();
    const text = describeTransfer(transfer);
    track.mark('bus', transfer.target, text);
    mirror(this.board, `${transfer.target}: ${text}`);
  }
}
