import { asUtf8 } from '../../shared/text-stream.ts';
import { api } from '../api/api.ts';
import { navigate, showAdvice } from '../app/navigation.ts';
import { refreshSettings } from '../settings/settings.ts';

const CHUNK_BYTES = 256 * 1024;

async function* chunksOf(file: File): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    yield new Uint8Array(await file.slice(at, at + CHUNK_BYTES).arrayBuffer());
}

/** Lists a file beside the devices, and shows it as it is read. */
export async function openLog(file: File): Promise<void> {
  const name = file.name || 'log';
  await refreshSettings();
  const text = asUtf8(chunksOf(file), { name, onAdvice: showAdvice });
  // A file that is refused is refused here, before it has a place in the sidebar.
  const first = await text.next();
  const { name: device } = await api('logs.open', { name, live: false });
  navigate({ device, screen: 'logs' });
  const feed = (bytes: Uint8Array | null): Promise<null> => api('logs.feed', { device, feed: device, bytes });
  if (!first.done) await feed(first.value);
  for await (const bytes of text) await feed(bytes);
  await feed(null);
}
