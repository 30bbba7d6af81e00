import { asUtf8 } from '../../shared/text-stream.ts';
import { api } from '../api/api.ts';
import { navigate } from '../app/navigation.ts';

const CHUNK_BYTES = 256 * 1024;

async function* chunksOf(file: File): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    yield new Uint8Array(await file.slice(at, at + CHUNK_BYTES).arrayBuffer());
}

/** Lists a file beside the devices, and shows it as it is read. */
export async function openLog(file: File): Promise<void> {
  const { name: device } = await api('logs.open', { name: file.name || 'log', live: false });
  navigate({ device, screen: 'logs' });
  for await (const bytes of asUtf8(chunksOf(file))) await api('logs.feed', { device, feed: device, bytes });
  await api('logs.feed', { device, feed: device, bytes: null });
}
