import { FrameDecoder, FrameType, type StreamItem } from '../../../protocols/wamr/frame.ts';
import { decodeRequest, HOST_ID, type Request } from '../../../protocols/wamr/packets.ts';
import type { Board, BootedPlatform } from '../../board/board.ts';

/** Reads hosts' frames, and gives `serve` each request in its turn. */
export function hostLink({ console, scheduler }: Board, serve: (request: Request) => void): BootedPlatform['connect'] {
  const take = (item: Exclude<StreamItem, { kind: 'noise' }>): void => {
    if (item.kind === 'oversized') {
      console.line(`host frame of ${item.length} bytes ignored: it is too large`);
    } else if (item.type !== FrameType.request && item.type !== FrameType.install) {
      console.line(`unexpected host msg type: ${item.type}`);
    } else if (item.body.length > 0) {
      const request = decodeRequest(item.body);
      if (request) serve({ ...request, sender: HOST_ID });
      else console.line('malformed host packet ignored');
    }
  };
  return (_, channel) => {
    if (channel !== 'applets') return () => {};
    const decoder = new FrameDecoder();
    return (bytes) => {
      for (const item of decoder.push(bytes)) if (item.kind !== 'noise') scheduler.input(() => take(item));
    };
  };
}
