/** The nRF Connect SDK's `dfu_application.zip`: a manifest, and an MCUboot image for each core. */
import { unzipSync } from 'fflate';
import { startsWith } from '../../shared/bytes.ts';
import { DockError, messageOf } from '../../shared/errors.ts';
import { checkSize, LIMITS } from '../../shared/limits.ts';
import { baseName, decodeText } from '../../shared/text.ts';
import { FormatError } from '../wasm/reader.ts';

export function isZip(bytes: Uint8Array): boolean {
  return startsWith(bytes, [0x50, 0x4b, 3, 4]);
}

/** By base name in lower case, since people zip the folder that they unpacked. */
function unzip(bytes: Uint8Array): Map<string, Uint8Array> {
  let total = 0;
  const filter = ({ originalSize }: { originalSize: number }): boolean => {
    total += originalSize;
    checkSize('The archive, once unpacked,', total, LIMITS.firmwareBytes);
    return true;
  };
  try {
    return new Map(
      Object.entries(unzipSync(bytes, { filter })).map(([name, file]) => [baseName(name).toLowerCase(), file]),
    );
  } catch (error) {
    throw error instanceof DockError ? error : new FormatError(`it cannot be unpacked (${messageOf(error)})`);
  }
}

function readManifest(bytes: Uint8Array | undefined): { file?: unknown; image_index?: unknown }[] {
  if (!bytes) throw new FormatError('it has no manifest.json');
  let manifest: { files?: unknown; manifest?: unknown } | null;
  try {
    manifest = JSON.parse(decodeText(bytes));
  } catch {
    throw new FormatError('its manifest.json is not JSON');
  }
  if (manifest?.manifest) throw new FormatError("it is for Nordic's older DFU protocol, not for MCUboot");
  if (!Array.isArray(manifest?.files) || manifest.files.length === 0)
    throw new FormatError('its manifest lists no files');
  return manifest.files.map((entry) => entry ?? {});
}

/** Throws `FormatError`. */
export function readDfuZip(bytes: Uint8Array): { index: number; bytes: Uint8Array }[] {
  const files = unzip(bytes);
  const images = readManifest(files.get('manifest.json')).map(({ file, image_index: written = 0 }) => {
    const [contents, index] = [typeof file === 'string' && files.get(baseName(file).toLowerCase()), Number(written)];
    if (!contents) throw new FormatError(`it lacks ${JSON.stringify(file)}, which its manifest lists`);
    if (!Number.isInteger(index) || index < 0)
      throw new FormatError(`its manifest has the image index ${JSON.stringify(written)}`);
    return { index, bytes: contents };
  });
  if (new Set(images.map(({ index }) => index)).size < images.length)
    throw new FormatError('it has a build of one image for each slot, as for direct execution, which is not supported');
  return images;
}
