/** Copying and exporting read the store, and so cover all that the filter lets through, drawn or not. */
import { DockError } from '../../shared/errors.ts';
import type { LogCursor, LogFormat } from '../../shared/model/logs.ts';
import { api } from '../api/api.ts';
import { downloadBlob } from '../api/files.ts';
import type { LogChoice } from './use-log.ts';

const PAGE_LINES = 10_000;
const MAX_COPIED_BYTES = 32 * 1024 * 1024;
const EXTENSIONS: Record<LogFormat, string> = { text: 'log', jsonl: 'jsonl', csv: 'csv', values: 'values.csv' };

/** Up to the end that the log had when it was asked for. A browser keeps large blobs on disk. */
async function* pagesOf(choice: LogChoice, format: LogFormat): AsyncGenerator<Blob> {
  const style = { format, timestamps: true, marks: true, devices: choice.devices.length > 1 };
  for (let span: { first?: LogCursor; end?: LogCursor } = {}; ; ) {
    const query = { ...choice, ...span, limit: PAGE_LINES, style: { ...style, heading: !span.first } };
    const { text, scanned, stored, done } = await api('logs.print', query);
    yield new Blob([text]);
    if (done) return;
    span = { first: scanned.end, end: span.end ?? stored.end };
  }
}

export async function exportLog(choice: LogChoice, format: LogFormat): Promise<void> {
  const extension = EXTENSIONS[format];
  // Excel takes a file without the mark for another encoding.
  const parts: BlobPart[] = extension.endsWith('csv') ? ['\ufeff'] : [];
  for await (const page of pagesOf(choice, format)) parts.push(page);
  downloadBlob(`${choice.devices.join('+').replace(/\.log$/, '')}.${extension}`, new Blob(parts));
}

export async function copyLog(choice: LogChoice): Promise<void> {
  let whole = new Blob();
  for await (const page of pagesOf(choice, 'text')) {
    whole = new Blob([whole, page]);
    if (whole.size > MAX_COPIED_BYTES)
      throw new DockError(
        'too-large',
        'This is more than the clipboard should hold.',
        'Export it, or narrow the filter.',
      );
  }
  await navigator.clipboard.writeText(await whole.text());
}
