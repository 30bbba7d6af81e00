import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { DockError } from '../../../shared/errors.ts';
import { productPath } from '../../store/paths.ts';
import { plainEnvironment } from '../../system/environment.ts';
import { findElectron } from '../electron-binary.ts';
import type { Invocation } from '../invocation.ts';
import { note } from '../output.ts';
import serve from './serve.ts';

/** An app that fails sooner than this never opened, for want of a display or of its sandbox. */
const STARTUP_MS = 10_000;

async function runElectron(binary: string, signal: AbortSignal): Promise<boolean> {
  // An installed app's binary knows where its code is.
  const startedAt = performance.now();
  const [code] = await once(
    spawn(binary, process.versions.electron ? [] : [productPath()], {
      stdio: 'inherit',
      env: plainEnvironment(),
      signal,
    }),
    'exit',
  ).catch(() => [1]);
  if (code === 0 || signal.aborted) return true;
  if (performance.now() - startedAt < STARTUP_MS) return false;
  throw new DockError(
    'internal',
    `The desktop app ended with ${code === null ? 'a signal' : `exit code ${code}`}.`,
    'Its messages above may say why.',
  );
}

export default async function openApp({
  operands: [command],
  options,
  signal,
}: Invocation<unknown, [string?]>): Promise<void> {
  if (command !== undefined)
    throw new DockError('bad-usage', `There is no command "${command}".`, '`wasmdock --help` lists them.');
  const binary = process.versions.electron ? process.execPath : findElectron();
  if (binary && (await runElectron(binary, signal))) return;
  note(
    `${binary ? 'The desktop app did not start' : "Electron's binary is not installed"}, so the interface is served to your browser instead.`,
  );
  await serve({ operands: [], devices: [], options: { ...options, open: true }, signal });
}
