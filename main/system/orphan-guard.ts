import { spawn } from 'node:child_process';

/** `read` ends when its pipe does, and the system closes that when this process dies, however it dies. */
const SCRIPT = 'read -r _; kill -s TERM -- "-$1" && sleep "$2" && kill -s KILL -- "-$1"';

/**
 * Ends a process group if this process is killed, and so cannot end it itself. Returns the function that calls that off.
 * Windows needs no guard: libuv puts children in a job that ends with their parent. See `uv__init_global_job_handle` in
 * https://github.com/libuv/libuv/blob/v1.46.0/src/win/process.c
 */
export function guardProcessGroup(groupId: number, graceMs: number): () => void {
  const args = ['-c', SCRIPT, 'wasmdock-guard', String(groupId), String(Math.ceil(graceMs / 1000))];
  // In a group of its own, so that it outlives a signal to ours.
  const guard = spawn('/bin/sh', args, { cwd: '/', detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  // The command works without it.
  guard.on('error', () => {});
  return () => void guard.kill('SIGKILL');
}
