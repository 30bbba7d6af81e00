/**
 * Unlike an image's, a file's chunks cannot be repeated safely. See `fs_mgmt_file_upload` in
 * https://github.com/zephyrproject-rtos/zephyr/blob/34daf6820407/subsys/mgmt/mcumgr/grp/fs_mgmt/src/fs_mgmt.c
 */
import type { Wait } from '../../../shared/async.ts';
import { NO_BYTES } from '../../../shared/bytes.ts';
import { DockError } from '../../../shared/errors.ts';
import type { CopiedFile, CopyProgress, FileCheck } from '../../../shared/model/smp.ts';
import type { SmpConnection } from './connection.ts';
import { SmpRefusal } from './errors.ts';
import { compareFile } from './file-check.ts';
import { uploadInChunks } from './upload.ts';

const MAX_ATTEMPTS = 3;

export interface FileUpload {
  path: string;
  bytes: Uint8Array;
  packetBytes?: number | undefined;
  onProgress(progress: CopyProgress): void;
}

/** Only that refusal carries the file's length, in either version. */
function isWrongOffset(error: unknown): error is SmpRefusal {
  return error instanceof SmpRefusal && typeof error.reply.len === 'number';
}

async function writeAtOnce(connection: SmpConnection, name: string, data: Uint8Array, wait: Wait): Promise<void> {
  // An upload that was cut off leaves the file open, and its offset would go on counting.
  await connection.call('write', 'fileClose', {}, wait).catch((error) => {
    if (!(error instanceof SmpRefusal)) throw error;
  });
  await connection.call('write', 'file', { name, off: 0, len: data.length, data }, wait);
}

async function uploadEmpty(connection: SmpConnection, path: string, wait: Wait): Promise<FileCheck> {
  await writeAtOnce(connection, path, NO_BYTES, wait);
  const { checkedBy, isSame } = await compareFile(connection, path, NO_BYTES, wait);
  if (isSame) return checkedBy;
  throw new DockError(
    'device-refused',
    `The device kept ${path} as it was: Zephyr does not replace a file with an empty one.`,
    'Delete it first, with `wasmdock shell fs rm PATH` if the firmware has CONFIG_FILE_SYSTEM_SHELL.',
  );
}

/** Null if the device ends up with something else. */
async function sendAndCheck(connection: SmpConnection, upload: FileUpload, wait: Wait): Promise<FileCheck | null> {
  const { path, bytes, packetBytes, onProgress } = upload;
  const total = bytes.length;
  try {
    await uploadInChunks(
      connection,
      {
        command: 'file',
        bytes,
        packetBytes,
        fields: { name: path },
        firstFields: { len: total },
        onProgress: (copied) => onProgress({ phase: 'copying', copied, total }),
      },
      wait,
    );
  } catch (error) {
    if (!isWrongOffset(error)) throw error;
    // With the whole length, only the last reply was lost.
    if (error.reply.len !== total) return null;
  }
  onProgress({ phase: 'checking', copied: total, total });
  const { checkedBy, isSame } = await compareFile(connection, path, bytes, wait);
  return isSame ? checkedBy : null;
}

function withPartialFile(error: unknown, path: string): unknown {
  if (!(error instanceof DockError)) return error;
  return new DockError(error.code, error.message, `${path} may be incomplete on the device. ${error.hint}`, {
    cause: error,
  });
}

/** Replaces the file at that path, and checks it. */
export async function uploadFile(connection: SmpConnection, upload: FileUpload, wait: Wait): Promise<CopiedFile> {
  const { path, bytes } = upload;
  if (bytes.length === 0) return { path, size: 0, checkedBy: await uploadEmpty(connection, path, wait) };
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    // A first chunk that arrives twice is written twice to an empty file, which then has the right length and the wrong
    // contents. A file that held something comes out short instead, which even a device with no hash shows.
    await writeAtOnce(connection, path, bytes.subarray(0, 1), wait);
    const checkedBy = await sendAndCheck(connection, upload, wait).catch((error) => {
      throw withPartialFile(error, path);
    });
    if (checkedBy) return { path, size: bytes.length, checkedBy };
  }
  throw new DockError(
    'bad-reply',
    `After ${MAX_ATTEMPTS} tries, ${path} on the device is still not what was sent. Do not use it.`,
    'Close any other tool that writes to it, and check the link. A smaller --packet-size may help.',
  );
}
