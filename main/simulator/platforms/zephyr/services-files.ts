/**
 * Zephyr's file group over LittleFS, with its quirks. See
 * https://github.com/zephyrproject-rtos/zephyr/blob/34daf6820407/subsys/mgmt/mcumgr/grp/fs_mgmt/src/fs_mgmt.c
 */
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { concatBytes, NO_BYTES, toUtf8 } from '../../../../shared/bytes.ts';
import { FileError, Group, Rc } from '../../../protocols/smp/errors.ts';
import type { Body } from '../../../protocols/smp/packet.ts';
import type { FaultInjector } from '../../board/fault-injector.ts';
import { MOUNT_POINT, type Volume } from './services-volume.ts';

const MAX_PATH_BYTES = 64;
const DOWNLOAD_CHUNK_BYTES = 1024;
const INVALID: Body = { rc: Rc.invalid };

export const HASH_KINDS: Body = { crc32: { format: 0, size: 4 }, sha256: { format: 1, size: 32 } };

/** What is written to it shows only once it is closed. */
interface OpenFile {
  path: string;
  chunks: Uint8Array[];
  /** Where the next chunk is expected. */
  offset: number;
  /** Zero if the upload's first chunk came before the file was last opened. */
  length: number;
}

function isPath(name: unknown): name is string {
  return typeof name === 'string' && name !== '' && toUtf8(name).length <= MAX_PATH_BYTES;
}

function isOffset(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

/** A number is one of the group's error codes. */
export class FileGroup {
  private open: OpenFile | null = null;

  constructor(
    private readonly volume: Volume,
    private readonly faults: FaultInjector,
  ) {}

  download({ name, off }: Body): Body | number {
    if (!isPath(name) || !isOffset(off)) return INVALID;
    this.close();
    const bytes = this.contentsOf(name);
    if (typeof bytes === 'number') return bytes;
    return { off, data: bytes.subarray(off, off + DOWNLOAD_CHUNK_BYTES), ...(off === 0 && { len: bytes.length }) };
  }

  upload({ name, off, len, data = NO_BYTES }: Body): Body | number {
    if (!isPath(name) || !isOffset(off) || !(data instanceof Uint8Array)) return INVALID;
    if (off === 0 && !isOffset(len)) return INVALID;
    const file = this.open?.path === name ? this.open : this.openForWriting(name);
    if (typeof file === 'number') return file;
    const stored = this.volume.read(name) ?? NO_BYTES;
    if (off === 0) file.length = len as number;
    else if (file.offset === 0) file.offset = stored.length;
    if (off > 0 && off !== file.offset) {
      this.close();
      return { err: { group: Group.files, rc: FileError.wrongOffset }, len: file.offset };
    }
    if (data.length > 0) {
      // Only data empties the old file, and the offset goes on counting if the first chunk comes twice.
      if (off === 0 && stored.length > 0) file.chunks = [];
      if (!this.volume.hasRoom(name, file.offset + data.length)) {
        this.close();
        return FileError.writeFailed;
      }
      file.chunks.push(this.faults.maybeCorrupted(data));
      file.offset += data.length;
    }
    if (file.length > 0 && file.offset >= file.length) this.close();
    return { off: file.offset };
  }

  status({ name }: Body): Body | number {
    if (!isPath(name)) return INVALID;
    const bytes = this.contentsOf(name);
    return typeof bytes === 'number' ? bytes : { len: bytes.length };
  }

  hash({ name, type = 'crc32', off = 0, len = Number.MAX_SAFE_INTEGER }: Body): Body | number {
    if (!isPath(name) || !isOffset(off) || !isOffset(len) || len === 0) return INVALID;
    if (type !== 'crc32' && type !== 'sha256') return FileError.noSuchHash;
    const bytes = this.contentsOf(name);
    if (typeof bytes === 'number') return bytes;
    if (bytes.length <= off) return bytes.length === 0 ? FileError.empty : FileError.pastEnd;
    const part = bytes.subarray(off, off + len);
    const output = type === 'crc32' ? crc32(part) : createHash('sha256').update(part).digest();
    return { type, ...(off > 0 && { off }), len: part.length, output };
  }

  close(): void {
    if (this.open) this.volume.write(this.open.path, concatBytes(this.open.chunks));
    this.open = null;
  }

  private contentsOf(path: string): Uint8Array | number {
    if (!path.startsWith('/')) return FileError.badName;
    if (path === '/' || path === MOUNT_POINT) return FileError.isFolder;
    return this.volume.read(path) ?? FileError.notFound;
  }

  private openForWriting(path: string): OpenFile | number {
    this.close();
    if (!path.startsWith('/') || path === '/') return FileError.badName;
    if (path === MOUNT_POINT || path === `${MOUNT_POINT}/`) return FileError.unknown;
    if (path.slice(0, path.lastIndexOf('/')) !== MOUNT_POINT) return FileError.noMountPoint;
    const stored = this.volume.read(path);
    if (!stored) this.volume.write(path, NO_BYTES);
    this.open = { path, chunks: stored ? [stored] : [], offset: 0, length: 0 };
    return this.open;
  }
}
