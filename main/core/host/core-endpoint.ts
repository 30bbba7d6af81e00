/**
 * Where a data folder's core listens. On Linux and macOS that is a socket in a private folder. On Windows it is a pipe
 * with a new key at each start, and the key is in the data folder.
 */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import type { Server } from 'node:net';
import { writeAtomically } from '../../store/files.ts';
import { layoutOf, socketPath } from '../../store/paths.ts';
import { newPipeKey, pipePath } from '../../system/private-pipe.ts';
import { listen, type SocketEndpoint } from '../../transports/socket.ts';

/** On Windows, only release 0.1.0 listens here. */
export function fixedEndpoint(home: string): SocketEndpoint {
  return { kind: 'unix', path: socketPath(home, 'core') };
}

/** The caller must hold the folder's lock, which proves that a socket file or a key there is a dead core's. */
export async function listenAsCore(server: Server, home: string): Promise<void> {
  if (process.platform !== 'win32') {
    rmSync(socketPath(home, 'core'), { force: true });
    await listen(server, fixedEndpoint(home));
    return;
  }
  const key = newPipeKey();
  await listen(server, { kind: 'unix', path: pipePath(key), key });
  writeAtomically(layoutOf(home).pipeKey, key);
}

/** Null if no core has ever listened. The last one may have ended. */
export function findCore(home: string): SocketEndpoint | null {
  if (process.platform !== 'win32') return fixedEndpoint(home);
  const { pipeKey } = layoutOf(home);
  if (!existsSync(pipeKey)) return null;
  const key = readFileSync(pipeKey, 'utf8');
  return { kind: 'unix', path: pipePath(key), key };
}
